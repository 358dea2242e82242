using Twinwire.Snapshots;

namespace Twinwire.Tests.Snapshots;

public sealed class ConcurrencyTests
{
    private readonly Cell _slow = new();
    private readonly Cell _quick = new();

    [Fact]
    public async Task One_write_watched_by_ten_thousand_private_subscriptions_runs_a_bounded_number_of_reads()
    {
        var (running, excess) = (0, 0);
        await using var live = await Live.StartAsync(api => api.On("n").Snapshot().Get(async () =>
        {
            Interlocked.Add(ref excess, Interlocked.Increment(ref running) > 32 ? 1 : 0);
            var value = await _slow.ReadAsync();
            await Task.Yield();
            Interlocked.Decrement(ref running);
            return value;
        }));
        var sockets = new List<RawSocket>();
        while (sockets.Count < 10)
        {
            sockets.Add(await live.ConnectAsync(null, "batch"));
            await WatchManyAsync(sockets[^1], "n", 1000);
        }

        var resume = _slow.Pause();
        _slow.Raise();
        await live.TriggerAsync("n");
        await _slow.ReadsReachAsync(10_032);
        await sockets[0].SettleAsync();
        Assert.Equal(10_032, _slow.Reads);
        resume();

        foreach (var socket in sockets)
        {
            for (var i = 0; i < 1000; i++)
            {
                Assert.Equal(1, (await socket.ReceiveAsync()).Number());
            }
        }

        Assert.Equal((20_000, 0), (_slow.Reads, excess));
    }

    [Theory]
    [InlineData("slow")]
    [InlineData("slow-shared")]
    public async Task A_greedy_client_leaves_turns_for_others(string path)
    {
        await using var live = await StartAsync();
        var (greedy, modest) = (await live.ConnectAsync(), await live.WatchAsync("quick"));
        await WatchManyAsync(greedy, path, 100);
        var resume = _slow.Pause();
        await live.TriggerAsync(path);
        await _slow.ReadsReachAsync(108);

        _quick.Raise();
        await live.TriggerAsync("quick");

        Assert.Equal(1, (await modest.ReceiveAsync(1)).Number());
        Assert.Equal(108, _slow.Reads);
        resume();
    }

    [Fact]
    public async Task Watching_each_shared_url_twice_does_not_get_a_client_past_its_share()
    {
        await using var live = await StartAsync();
        var greedy = await live.ConnectAsync();
        for (var id = 0; id < 40; id++)
        {
            await greedy.SubscribeAsync(id, $"slow-shared?n={id / 2}");
        }

        var resume = _slow.Pause();
        await live.TriggerAsync("slow-shared");

        await _slow.ReadsReachAsync(48);
        await greedy.SettleAsync();
        Assert.Equal(48, _slow.Reads);
        resume();
    }

    [Fact]
    public async Task A_group_that_waits_behind_its_only_members_other_reads_goes_on_when_somebody_joins()
    {
        await using var live = await StartAsync();
        var greedy = await live.WatchAsync("quick-shared");
        var resume = _slow.Pause();
        for (var id = 2; id < 20; id++)
        {
            await greedy.WatchAsync(id, "slow");
        }

        await _slow.ReadsReachAsync(8);
        await live.TriggerAsync("quick-shared");
        await greedy.SettleAsync();
        var newcomer = await live.WatchAsync("quick-shared");

        _quick.Raise();
        await live.TriggerAsync("quick-shared");

        Assert.Equal(1, (await newcomer.ReceiveAsync(1)).Number());
        resume();
    }

    [Fact]
    public async Task Subscribing_and_cancelling_in_a_loop_does_not_get_past_the_bound()
    {
        await using var live = await StartAsync();
        var socket = await live.ConnectAsync();
        var resume = _slow.Pause();

        for (var id = 1; id <= 50; id++)
        {
            await socket.WatchAsync(id, "slow");
            await _slow.ReadsReachAsync(Math.Min(id, 8));
            await socket.SendAsync(new { type = "cancel", id });
        }

        Assert.Empty(await socket.SettleAsync());
        Assert.Equal(8, _slow.Reads);
        resume();
        Assert.Equal(200, (await socket.SubscribeAsync(51, "slow")).Status());
    }

    [Fact]
    public async Task Reads_that_a_writer_waits_for_take_every_other_turn()
    {
        var gate = new RefreshGate(1);
        var order = new List<string>();
        var first = await gate.EnterAsync(new(), default);
        Task[] waiting = [.. new[] { "a", "b", "c", "X", "Y" }.Select(EnterAsync)];

        first.Dispose();

        await Task.WhenAll(waiting).InTime();
        Assert.Equal(["X", "a", "Y", "b", "c"], order);

        async Task EnterAsync(string name)
        {
            var ticket = new RefreshGate.Ticket();
            var entering = gate.EnterAsync(ticket, default);
            if (char.IsUpper(name[0]))
            {
                ticket.Hurry();
            }

            using var turn = await entering;
            order.Add(name);
        }
    }

    private static async Task WatchManyAsync(RawSocket socket, string path, int count)
    {
        for (var id = 1; id <= count; id++)
        {
            await socket.WatchAsync(id, $"{path}?n={id}");
        }

        for (var id = 1; id <= count; id++)
        {
            Assert.Equal(200, (await socket.ReceiveAsync()).Status());
        }
    }

    private Task<Live> StartAsync() => Live.StartAsync(api =>
    {
        api.On("slow").Get(_slow.ReadAsync).Snapshot();
        api.On("slow-shared").Get(_slow.ReadAsync).Snapshot(snapshot => snapshot.Shared());
        api.On("quick").Get(_quick.ReadAsync).Snapshot();
        api.On("quick-shared").Get(_quick.ReadAsync).Snapshot(snapshot => snapshot.Shared());
    });
}
