using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using Twinwire;

namespace Chaos;

/// <summary>
/// The seed fixes what each client writes and the order of the faults. Their timing against each other still varies.
/// </summary>
internal sealed class RunSettings
{
    public int Seed { get; set; } = 1;

    public int Clients { get; set; } = 200;

    public int Writes { get; set; } = 10_000;

    public bool Dedupe { get; set; } = true;
}

/// <summary>Makes writes while things break, and then checks the promises against the database.</summary>
internal sealed class ChaosRun(RunSettings settings)
{
    private const int Buckets = 20;
    private const int Megabyte = 1024 * 1024;

    // Besides the kept keys: what serving traffic makes the runtime, ASP.NET Core and the Redis client build once.
    private const int HeapAllowance = ChaosNode.IdempotencyBytes + (4 * Megabyte);

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(90);

    private bool _passed = true;

    public async Task<bool> RunAsync()
    {
        await using var deployment = await Deployment.CreateAsync(settings.Dedupe);
        await deployment.StartNodesAsync();
        var baseline = await deployment.StatusAsync();
        var plans = Plan(deployment);
        await using (var dotNet = new DotNetClients(plans.Where((_, i) => i % 2 == 0)))
        await using (var javaScript = new JavaScriptClients(plans.Where((_, i) => i % 2 == 1)))
        {
            var watch = Stopwatch.StartNew();
            var writing = Task.WhenAll(dotNet.WriteAllAsync(), javaScript.WriteAllAsync()).WaitAsync(TimeSpan.FromMinutes(20));
            var faults = new Faults(deployment, settings.Seed);
            await faults.RunAsync(until: writing);
            Console.WriteLine($"Seed {settings.Seed}, {plans.Count} clients, {watch.Elapsed.TotalSeconds:F0} s: {faults}");

            CheckWrites([.. (await writing).SelectMany(results => results)], deployment.Ledger.All());
            await CheckSubscribersAsync(
                deployment.Ledger, async () => [.. await dotNet.LookAsync(), .. await javaScript.LookAsync()]);
        }

        await CheckBaselineAsync(deployment, baseline);
        Console.WriteLine(_passed ? "The run passed." : "The run FAILED.");
        return _passed;
    }

    private static async Task<TimeSpan> SettleAsync(Func<Task<bool>> isSettled)
    {
        var watch = Stopwatch.StartNew();
        while (!await isSettled() && watch.Elapsed < Patience)
        {
            await Task.Delay(500);
        }

        return watch.Elapsed;
    }

    private List<ClientPlan> Plan(Deployment deployment)
    {
        var random = new Random(settings.Seed);
        var each = (int)Math.Ceiling((double)settings.Writes / settings.Clients);
        return
        [
            .. Enumerable.Range(0, settings.Clients).Select(i => new ClientPlan(
                $"client{i}",
                deployment.ClientLinks[i / 2 % deployment.ClientLinks.Length].Url.ToString(),
                $"{(random.Next(2) == 0 ? "buckets" : "shared")}/{i / 2 % Buckets}",
                [.. Enumerable.Range(0, each).Select(_ => NextWrite())])),
        ];

        PlannedWrite NextWrite() => new(random.Next(Buckets), PauseMs: random.Next(1500), ByHttp: random.Next(8) == 0);
    }

    private void CheckWrites(List<WriteResult> results, List<Row> rows)
    {
        var ids = rows.ToLookup(row => row.Name, row => row.Id);
        var by = results.ToLookup(result => result.Outcome);
        var acknowledged = by["acknowledged"].ToList();
        Console.WriteLine(
            $"{results.Count} writes: {acknowledged.Count} acknowledged "
            + $"({acknowledged.Count(result => result.Resent)} after a re-send), "
            + $"{by["unknown"].Count()} unknown ({by["unknown"].Count(result => ids.Contains(result.Name))} of which ran), "
            + $"{by["not sent"].Count()} not sent");

        Expect("writes that ran twice", ids.Count(same => same.Count() > 1));
        Expect("acknowledged writes that are missing", acknowledged.Count(result => !ids[result.Name].Contains(result.Id)));
        Expect("writes that ran although reported as not sent", by["not sent"].Count(result => ids.Contains(result.Name)));
        var unexpected = by.Where(group => group.Key is not ("acknowledged" or "unknown" or "not sent")).ToList();
        Expect("unexpected errors", unexpected.Sum(group => group.Count()), unexpected.FirstOrDefault()?.Key);

        // Refusing everything, or a run in which no fault met a write, would pass the checks above and prove nothing.
        Expect("acknowledgements short of three quarters", Math.Max((results.Count * 3 / 4) - acknowledged.Count, 0));
        Expect("runs without a successful re-send", acknowledged.Any(result => result.Resent) || !settings.Dedupe ? 0 : 1);
    }

    private async Task CheckSubscribersAsync(Ledger ledger, Func<Task<ClientView[]>> look)
    {
        ClientView[] views = [];
        var took =
            await SettleAsync(async () => (views = await look()).All(view => IsCurrent(view) && view.Online == views.Length));
        Console.WriteLine($"Subscribers settled {took.TotalSeconds:F1} s after the last fault was mended");

        Expect("values that went backwards", views.Sum(view => view.Backwards));
        Expect("subscribers that did not converge", views.Count(view => !IsCurrent(view)));
        Expect("subscribers with a wrong count of who is online", views.Count(view => view.Online != views.Length));

        bool IsCurrent(ClientView view) => !view.Stale && JsonSerializer.Serialize(view.Value)
            == JsonSerializer.Serialize(ledger.Read(int.Parse(view.Watch.Split('/')[1], CultureInfo.InvariantCulture)));
    }

    private async Task CheckBaselineAsync(Deployment deployment, NodeStatus[] baseline)
    {
        var empty = new GatewayTotals();
        var heapLimit = baseline.Max(node => node.HeapBytes) + HeapAllowance;
        var after = baseline;
        await SettleAsync(async () => (after = await deployment.StatusAsync()).All(node => node.Totals == empty));
        Expect("nodes with connections, rooms or subscriptions left", after.Count(node => node.Totals != empty));

        // The gateway had to find its dead sockets by itself. Idle HTTP connections are Kestrel's, which keeps them for minutes.
        Array.ForEach(deployment.ClientLinks, link => link.Cut());
        await SettleAsync(async () => (after = await deployment.StatusAsync()).All(node => node.HeapBytes <= heapLimit));
        Console.WriteLine(
            $"Heap + socket buffers in MB: {Heaps(baseline)} before the first client, {Heaps(after)} after the last");

        Expect("nodes whose heap did not come back", after.Count(node => node.HeapBytes > heapLimit));
        var health = await Task.WhenAll(deployment.Nodes.Select(node => node.HealthAsync()));
        Expect("nodes that are not healthy", health.Count(status => status != "Healthy"));

        static string Heaps(NodeStatus[] nodes) => string.Join(
            " and ", nodes.Select(node => $"{1.0 * node.HeapBytes / Megabyte:F1} + {1.0 * node.PinnedBytes / Megabyte:F1}"));
    }

    private void Expect(string faults, int count, string? example = null)
    {
        _passed &= count == 0;
        Console.WriteLine($"  {(count == 0 ? "ok  " : "FAIL")} {count} {faults} {example}".TrimEnd());
    }
}
