using System.Collections.Concurrent;

namespace Twinwire.ClientDotNet.Tests.Snapshots;

/// <summary>
/// The model is eight counters that only go up. A seed fixes the steps taken; how they interleave is left to the machine.
/// </summary>
public sealed class ModelTests
{
    private static readonly string[] Shapes = ["small", "patched", "fetched", "mixed"];
    private static readonly string[] Paths = [.. Shapes.SelectMany(shape => new[] { $"private/{shape}", $"shared/{shape}" })];

    private readonly ConcurrentDictionary<string, int> _counters = new();
    private readonly ConcurrentQueue<string> _faults = new();
    private readonly List<Watch> _watches = [];
    private int _writesChecked;

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task Subscribers_converge_see_their_own_writes_and_never_go_backwards(int seed)
    {
        var (random, delays) = (new Random(seed), new Random(-seed));
        await using var site = await Site.StartAsync(api =>
        {
            api.On("private/{shape}").Get(Read("private", delays)).Post(Raise("private", delays)).Snapshot();
            api.On("shared/{shape}").Get(Read("shared", delays)).Post(Raise("shared", delays)).Snapshot(s => s.Shared());
        });

        // HTTP is made the slower wire, so that the socket's messages overtake downloads.
        using var http = new Spy(hold: () => PauseAsync(delays, 150));
        var clients = Enumerable.Range(0, 3).Select(_ => site.Client(new() { HttpMessageHandler = http })).ToArray();
        var writes = new List<Task>();

        for (var step = 1; step <= 600; step++)
        {
            // Two endpoints at a time, because races need several writes close together.
            var (client, path) = (random.GetItems(clients, 1)[0], Paths[((step / 25 * 2) + random.Next(2)) % Paths.Length]);
            switch (random.Next(100))
            {
                case < 18:
                    _watches.Add(new(client, path, new Seen<Counter>(client, path)));
                    break;
                case < 30 when _watches.Count(watch => watch.IsOpen) > 8:
                    random.GetItems([.. _watches.Where(watch => watch.IsOpen)], 1)[0].Close();
                    break;
                case < 32:
                    site.Relay.Cut();
                    break;
                case < 60:
                    await Task.Delay(random.Next(25));
                    break;
                default:
                    writes.Add(WriteAsync(client, path, random.Next(3) == 0 ? Wire.Http : null));
                    break;
            }

            if (step % 50 == 0)
            {
                await Task.WhenAll(writes);
                await Wait.UntilAsync(AllHaveConverged);
            }
        }

        Assert.Empty(_faults);
        Assert.All(_watches, CheckHistory);
        Assert.InRange(_writesChecked, 10, int.MaxValue);
        Assert.InRange(site.SocketsOpened, clients.Length + 1, int.MaxValue);
    }

    private static Counter Shape(string path, int value) => path.Split('/')[1] switch
    {
        "small" => new(value, ""),
        "patched" => Counter.Steady(value, 5_000),
        "fetched" => Counter.Scrambled(value, 70_000),

        // Small, fetched, fetched again, patched, and round once more.
        _ => new(value, Counter.Scrambled(value / 2, value % 4 == 0 ? 10 : 70_000).Padding),
    };

    private static void CheckHistory(Watch watch)
    {
        var history = watch.Seen.All.Select(snapshot => snapshot.Data).OfType<Counter>().ToList();
        Assert.Equal(history.Select(counter => counter.Value).Order(), history.Select(counter => counter.Value));
        Assert.All(history.Distinct(), counter => Assert.True(counter == Shape(watch.Path, counter.Value)));
        Assert.DoesNotContain(watch.Seen.All, snapshot => snapshot.Ended);
    }

    private static Task PauseAsync(Random delays, int mostMs = 20)
    {
        lock (delays)
        {
            return Task.Delay(Math.Max(delays.Next(-mostMs, mostMs), 0));
        }
    }

    // A write whose link was cut may still be running, so the counters are read afresh at each look.
    private bool AllHaveConverged() => _watches.Where(watch => watch.IsOpen).All(
        watch => watch.Seen.Latest is { Live: true, Stale: false } latest && latest.Data == Current(watch.Path));

    private Counter Current(string path) => Shape(path, _counters.GetValueOrDefault(path));

    private Func<string, Task<Counter>> Read(string kind, Random delays) => async shape =>
    {
        await PauseAsync(delays);
        var counter = Current($"{kind}/{shape}");
        await PauseAsync(delays);
        return counter;
    };

    private Func<string, Task<int>> Raise(string kind, Random delays) => async shape =>
    {
        await PauseAsync(delays);
        var value = _counters.AddOrUpdate($"{kind}/{shape}", 1, (_, old) => old + 1);
        await PauseAsync(delays);
        return value;
    };

    private async Task WriteAsync(GatewayClient client, string path, Wire? wire)
    {
        var own = _watches.FindAll(watch => watch.Client == client && watch.Path == path);
        try
        {
            var written = await client.FetchAsync<int>(path, null, new() { Method = HttpMethod.Post, Use = wire });
            foreach (var (watch, latest) in own.Select(watch => (watch, watch.Seen.Latest)).Where(each => each.watch.IsOpen))
            {
                Interlocked.Increment(ref _writesChecked);
                if (!latest.Stale && !(latest.Data?.Value >= written.Data))
                {
                    _faults.Enqueue($"{watch.Path} showed {latest.Data?.Value} after {written.Data} by {written.Wire}.");
                }
            }
        }
        catch (GatewayException error) when (error is GatewayOutcomeUnknownException or GatewayConnectionLostException)
        {
            // It may or may not have run. The counters tell.
        }
    }

    private sealed record Watch(GatewayClient Client, string Path, Seen<Counter> Seen)
    {
        private volatile bool _closed;

        public bool IsOpen => !_closed;

        public void Close()
        {
            _closed = true;
            Seen.Dispose();
        }
    }
}
