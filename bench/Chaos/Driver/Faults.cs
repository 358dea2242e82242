using Twinwire.Support;

namespace Chaos;

/// <summary>
/// Breaks things in a seeded order. Links, nodes and Redis each have a schedule of their own, so their faults overlap. Every
/// fault is mended before its schedule stops.
/// </summary>
internal sealed class Faults(Deployment deployment, int seed)
{
    private readonly SortedDictionary<string, int> _counts = new(StringComparer.Ordinal);

    private delegate Task Fault(Random random);

    public Task RunAsync(Task until) => Task.WhenAll(
        ScheduleAsync(new Random(seed), until, pauseMs: 600, [
            ("links cut", random => Done(Pick(deployment.ClientLinks, random).Cut)),
            ("links stalled", random => StallAsync(Pick(deployment.ClientLinks, random), random.Next(200, 2000))),
            ("links cut", random => Done(Pick(deployment.ClientLinks, random).Cut)),
            ("links stalled, then cut", StallThenCutAsync),
            ("links swallowed", random => Done(Pick(deployment.ClientLinks, random).Swallow)),
        ]),
        ScheduleAsync(new Random(seed + 1), until, pauseMs: 12_000, [("nodes killed", KillAsync)]),
        ScheduleAsync(new Random(seed + 2), until, pauseMs: 5000, [
            ("Redis restarts", RestartRedisAsync),
            ("Redis links cut", random => Done(Pick(deployment.RedisLinks, random).Cut)),
            ("Redis links stalled", random => StallAsync(Pick(deployment.RedisLinks, random), random.Next(1000, 5000))),
        ]));

    public override string ToString() => string.Join(", ", _counts.Select(count => $"{count.Value} {count.Key}"));

    private static T Pick<T>(T[] choices, Random random) => choices[random.Next(choices.Length)];

    private static Task Done(Action act)
    {
        act();
        return Task.CompletedTask;
    }

    private static async Task StallAsync(Relay link, int milliseconds)
    {
        link.Stalled = true;
        await Task.Delay(milliseconds);
        link.Stalled = false;
    }

    /// <summary>The kinds take turns, so that even a short run meets each.</summary>
    private async Task ScheduleAsync(Random random, Task until, int pauseMs, (string Name, Fault Apply)[] kinds)
    {
        do
        {
            foreach (var (name, apply) in kinds)
            {
                await Task.WhenAny(until, Task.Delay(random.Next(pauseMs / 2, pauseMs)));
                lock (_counts)
                {
                    _counts[name] = _counts.GetValueOrDefault(name) + (until.IsCompleted ? 0 : 1);
                }

                await (until.IsCompleted ? Task.CompletedTask : apply(random));
            }
        }
        while (!until.IsCompleted);
    }

    /// <summary>Loses requests that never arrived, as well as replies.</summary>
    private async Task StallThenCutAsync(Random random)
    {
        var link = Pick(deployment.ClientLinks, random);
        link.Stalled = true;
        await Task.Delay(random.Next(200, 1000));
        link.Cut();
        link.Stalled = false;
    }

    private async Task KillAsync(Random random)
    {
        var node = Pick(deployment.Nodes, random);
        node.Kill();
        await Task.Delay(random.Next(1000));
        await node.StartAsync();
    }

    private async Task RestartRedisAsync(Random random)
    {
        deployment.Redis.Stop();
        await Task.Delay(random.Next(200, 2000));
        await deployment.Redis.RestartAsync();
    }
}
