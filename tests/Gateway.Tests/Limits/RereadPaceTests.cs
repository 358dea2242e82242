using Twinwire.Tests.Snapshots;

namespace Twinwire.Tests.Limits;

public sealed class RereadPaceTests
{
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    private readonly Cell _cell = new();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Syncs_past_the_allowance_share_one_later_read_which_still_precedes_their_replies(bool shared)
    {
        await using var live = await StartAsync(perSecond: 10, shared);
        var socket = await live.WatchAsync("n");
        await SyncAsync(socket, times: 51);
        var before = _cell.Reads;

        _cell.Raise();
        await socket.ExchangeAsync(200, id => $$"""{"type":"sync","id":{{id + 1}}}""", answers: 0);
        Assert.Empty(await socket.SettleAsync());
        Assert.Equal(before, _cell.Reads);
        Assert.Equal(Second / 10, await live.Clock.FireNextAsync(Second));

        Assert.Equal(1, (await socket.ReceiveAsync()).Number());
        Assert.Equal(204, (await socket.ReceiveAsync()).Status());
        Assert.Equal(before + 1, _cell.Reads);
    }

    [Fact]
    public async Task The_allowance_is_each_connections_own_and_comes_back()
    {
        await using var live = await StartAsync(perSecond: 10);
        var (greedy, other) = (await live.WatchAsync("n"), await live.WatchAsync("n"));

        await SyncAsync(greedy, times: 51);
        await SyncAsync(other, times: 51);
        live.Clock.Advance(2 * Second);
        await SyncAsync(greedy, times: 20);

        Assert.Equal(2 + 51 + 51 + 20, _cell.Reads);
    }

    [Fact]
    public async Task However_many_the_subscriptions_a_sync_is_left_half_of_its_time()
    {
        await using var live = await StartAsync(perSecond: 1);
        var socket = await live.ConnectAsync();
        await socket.ExchangeAsync(50, id => Flood.Call(id, "SNAPSHOT", "n"));
        await SyncAsync(socket, times: 6);

        var resume = _cell.Pause();
        await socket.SendAsync(new { type = "sync", id = 100 });
        Assert.Equal(Second, await live.Clock.FireNextAsync(Second));
        Assert.Equal(Second, await live.Clock.FireNextAsync(Second));

        Assert.Equal(204, (await socket.ReceiveAsync(100)).Status());
        Assert.Equal(50, (await socket.DrainAsync()).Count(message => message.IsStale()));
        resume();
    }

    [Fact]
    public async Task Renewals_past_the_allowance_wait()
    {
        // A check counts as ten reads, so each renewal here uses a second's worth.
        await using var live = await StartAsync(perSecond: 11);
        var socket = await live.WatchAsync("n", "ann");

        await socket.ExchangeAsync(100, _ => $$"""{"type":"auth","token":"{{live.Token("ann")}}"}""", answers: 6);

        Assert.Equal(Second, await live.Clock.FireNextAsync(Second));
        Assert.Equal(200, (await socket.ReceiveAsync("auth")).Status());
        await Wait.UntilAsync(() => live.Clock.Waits.Contains(Second));
        Assert.InRange(_cell.Reads, 1, 1 + 7);
    }

    private static async Task SyncAsync(RawSocket socket, int times)
    {
        for (var i = 0; i < times; i++)
        {
            await socket.SendAsync(new { type = "sync", id = 1000 });
            Assert.Equal(204, (await socket.ReceiveAsync(1000)).Status());
        }
    }

    private Task<Live> StartAsync(int perSecond, bool shared = false) => Live.StartAsync(
        api => api.On("n").Get(_cell.ReadAsync).Snapshot(snapshot => _ = shared ? snapshot.Shared() : snapshot),
        options => options.MaxRereadsPerSecond = perSecond);
}
