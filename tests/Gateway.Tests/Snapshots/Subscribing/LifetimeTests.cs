using Twinwire.Snapshots;

namespace Twinwire.Tests.Snapshots;

public sealed class LifetimeTests
{
    private readonly Cell _cell = new();

    [Fact]
    public async Task Subscriptions_beyond_the_limit_are_refused_until_one_ends()
    {
        await using var live = await Live.StartAsync(
            api => api.On("n").Get(_cell.ReadAsync).Snapshot(), options => options.MaxSubscriptionsPerConnection = 2);
        var socket = await live.WatchAsync("n");
        await socket.SubscribeAsync(2, "n");

        var refused = await socket.SubscribeAsync(3, "n");

        Assert.Equal(("end", 429, "MaxSubscriptionsPerConnection"), (refused.Type(), refused.Status(), refused.Problem("limit")));
        Assert.Equal(200, (await socket.SubscribeAsync(2, "n?replaced")).Status());
        await socket.SendAsync(new { type = "cancel", id = 1 });
        Assert.Equal(200, (await socket.SubscribeAsync(3, "n")).Status());
        Assert.Equal(2, live.App.SubscriptionCount);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Leaving_aborts_the_read_under_way(bool byCancel)
    {
        var token = new TaskCompletionSource<CancellationToken>();
        await using var live = await Live.StartAsync(api => api.On("n").Snapshot().Get((CancellationToken aborted) =>
        {
            token.SetResult(aborted);
            return Task.Delay(Timeout.Infinite, aborted);
        }));
        var socket = await live.ConnectAsync();
        await socket.WatchAsync(1, "n");
        var aborted = await token.Task.InTime();

        await (byCancel ? socket.SendAsync(new { type = "cancel", id = 1 }) : Task.Run(socket.Dispose));

        await Wait.UntilAsync(() => aborted.IsCancellationRequested);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task Under_churn_values_never_go_back_and_in_the_end_everything_is_freed(int seed)
    {
        var sources = 0;
        await using var live = await Live.StartAsync(
            api =>
            {
                api.On("n/private").Get(ReadAsync).Snapshot(snapshot => Configure(snapshot.PerUser()));
                api.On("n/shared").Get(ReadAsync).Snapshot(snapshot => Configure(snapshot.Shared(TimeSpan.FromSeconds(5))));
            },
            options => (options.MaxConcurrentRefreshes, options.SyncTimeout) = (8, TimeSpan.FromDays(10)));
        var sockets = new List<RawSocket>();
        while (sockets.Count < 4)
        {
            sockets.Add(await live.ConnectAsync("ann", "patch"));
        }

        var open = await Task.WhenAll(
            sockets.Select((socket, each) => Task.Run(() => ChurnAsync(socket, new Random((seed * 10) + each)))));

        foreach (var (socket, ids) in sockets.Zip(open))
        {
            var seen = new Dictionary<int, int>();
            while (ids.Exists(id => seen.GetValueOrDefault(id, -1) < _cell.Value))
            {
                var message = await socket.ReceiveAsync("snapshot");
                var value = (int)(message["patch"]?[0]?["value"] ?? message["body"]!["value"])!;
                Assert.True(value > seen.GetValueOrDefault(message.Id(), -1), $"Went back: {message}");
                seen[message.Id()] = value;
            }

            await Task.WhenAll(ids.Select(id => socket.SendAsync(new { type = "cancel", id })));
        }

        var index = live.App.App.Services.GetRequiredService<TopicIndex>();
        await Wait.UntilAsync(() => live.App.SubscriptionCount == 0 && index.IsEmpty);
        await Wait.UntilAsync(() => live.App.HeldBytes == 0 && live.Clock.Waits.Count == 0 && Volatile.Read(ref sources) == 0);
        Assert.Empty(live.App.Logs.Errors);

        void Configure(SnapshotOptions snapshot) =>
            snapshot.DependsOn("change").RefreshEvery(TimeSpan.FromHours(1)).Source(async (_, stop) =>
            {
                Interlocked.Increment(ref sources);
                await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                Interlocked.Decrement(ref sources);
            });

        async Task<List<int>> ChurnAsync(RawSocket socket, Random random)
        {
            var ids = new List<int>();
            for (var id = 1; id <= 400; id++)
            {
                switch (random.Next(8))
                {
                    case 0 or 1:
                        ids.Add(id);
                        await socket.WatchAsync(id, random.Next(2) == 0 ? "n/private" : $"n/shared?q={random.Next(2)}");
                        break;
                    case 2 or 3 when ids.Count > 3:
                        await socket.SendAsync(new { type = "cancel", id = ids[0] });
                        ids.RemoveAt(0);
                        break;
                    case 4:
                        await socket.SendAsync(new { type = "auth", token = live.Token("ann") });
                        await socket.ReceiveAsync("auth");
                        break;
                    case 5 when socket == sockets[0]:
                        live.Clock.Advance(TimeSpan.FromSeconds(3));
                        break;
                    default:
                        _cell.Raise();
                        await live.TriggerAsync("change");
                        break;
                }
            }

            return ids;
        }
    }

    private async Task<object> ReadAsync()
    {
        var value = _cell.Value;
        await Task.Delay(value % 3);
        return new { value, pad = new string('x', 200) };
    }
}
