// Times a trigger beside unrelated subscriptions, against the same trigger beside none.
// Run: dotnet run -c Release --project bench/Triggers
using System.Diagnostics;
using System.Globalization;
using Twinwire.Bench.Triggers;

const int Rounds = 41;
const int TriggersPerRound = 20_000;
CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;

int[] sizes = [0, 10_000, 100_000];
var servers = new List<Server>();
foreach (var size in sizes)
{
    servers.Add(await Server.StartAsync(size));
}

// Both are siblings of the unrelated topics. Those that nobody watches all differ, so that no cache flatters the look-up.
(string Name, string[] Topics)[] cases =
[
    ("nobody", [.. Enumerable.Range(1_000_000, TriggersPerRound).Select(id => $"items/{id}")]),
    ("one", [.. Enumerable.Repeat("items/watched", TriggersPerRound)]),
];

// The runtime optimizes in stages, and only code that has been running for a while.
for (var warmUp = Stopwatch.StartNew(); warmUp.Elapsed.TotalSeconds < 5;)
{
    Array.ForEach(cases, each => TimeRound(each.Topics));
}

Console.WriteLine("| Watched by | Unrelated subscriptions | ns per trigger | × none (quartiles) |");
Console.WriteLine("|------------|------------------------:|---------------:|-------------------:|");
foreach (var (name, topics) in cases)
{
    var rounds = Enumerable.Range(0, Rounds).Select(_ => TimeRound(topics)).ToArray();
    foreach (var (i, size) in sizes.Index())
    {
        var nanoseconds = rounds.Select(round => round[i]).Order().ElementAt(Rounds / 2);
        var ratios = rounds.Select(round => round[i] / round[0]).Order().ToArray();
        var ratio = $"{ratios[Rounds / 2]:F2} ({ratios[Rounds / 4]:F2}–{ratios[Rounds * 3 / 4]:F2})";
        Console.WriteLine($"| {name,-10} | {size,23:N0} | {nanoseconds,14:F0} | {ratio,18} |");
    }
}

// The figures mean something only if the other subscriptions were left alone, and were there all along.
foreach (var (server, size) in servers.Zip(sizes))
{
    var untouched = server.ItemReads == size;
    await server.Gateway.TriggerSnapshotAsync("items/*");
    if (!untouched || !SpinWait.SpinUntil(() => server.ItemReads == 2 * size, TimeSpan.FromMinutes(2)))
    {
        throw new InvalidOperationException($"{size} subscriptions were read {server.ItemReads} times, not twice each.");
    }

    await server.DisposeAsync();
}

// The servers take turns, so that a busy machine slows all alike.
double[] TimeRound(string[] topics) => [.. servers.Select(server =>
{
    var start = Stopwatch.GetTimestamp();
    foreach (var topic in topics)
    {
        server.Gateway.TriggerSnapshotAsync(topic).GetAwaiter().GetResult();
    }

    return Stopwatch.GetElapsedTime(start).TotalNanoseconds / topics.Length;
})];
