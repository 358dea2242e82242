namespace Twinwire.Tests.Snapshots;

public sealed class OwnWritesTests
{
    private static readonly TimeSpan SyncTimeout = TimeSpan.FromSeconds(2);

    private readonly Cell _cell = new();

    [Theory]
    [InlineData("n", "n", 1000)]
    [InlineData("shared", "shared", 1000)]
    [InlineData("n", "by-handler", 100)]
    public async Task The_reply_to_a_write_follows_the_snapshot_that_it_changed(string watched, string written, int rounds)
    {
        await using var live = await StartAsync();
        var socket = await live.WatchAsync(watched);

        for (var round = 1; round <= rounds; round++)
        {
            await socket.SendAsync(new { id = 2, method = "POST", path = written });

            var (first, second) = (await socket.ReceiveAsync(), await socket.ReceiveAsync());
            Assert.Equal((1, round, 2), (first.Id(), first.Number(), second.Id()));
        }
    }

    [Theory]
    [InlineData("n")]
    [InlineData("shared")]
    public async Task Sync_catches_up_with_a_write_whose_trigger_never_came(string path)
    {
        await using var live = await StartAsync();
        var socket = await live.WatchAsync(path);
        _cell.Raise();

        await socket.SendAsync(new { type = "sync", id = 2 });

        Assert.Equal(1, (await socket.ReceiveAsync()).Number());
        Assert.Equal(204, (await socket.ReceiveAsync()).Status());
    }

    [Fact]
    public async Task A_write_waits_for_a_subscription_whose_first_read_has_not_reached_its_endpoint()
    {
        var middleware = new Cell();
        var resume = middleware.Pause();
        await using var live = await StartAsync(app => app.Use(async (context, next) =>
        {
            await (context.Request is { Method: "GET", Path.Value: "/api/n" } ? middleware.ReadAsync() : Task.CompletedTask);
            await next(context);
        }));
        var socket = await live.ConnectAsync();
        await socket.WatchAsync(1, "n");
        await middleware.ReadsReachAsync(1);
        Assert.Equal(200, (await socket.CallAsync("POST", "shared")).Status());

        await socket.SendAsync(new { id = 2, method = "POST", path = "n" });
        await Wait.UntilAsync(() => _cell.Value == 2);
        Assert.Empty(await socket.SettleAsync());
        resume();

        var (first, second) = (await socket.ReceiveAsync(), await socket.ReceiveAsync());
        Assert.Equal((1, 2, 2), (first.Id(), first.Number(), second.Id()));
    }

    [Theory]
    [InlineData("""{"id":2,"method":"POST","path":"n"}""")]
    [InlineData("""{"id":2,"type":"sync"}""")]
    public async Task When_the_wait_runs_out_the_subscription_is_stale_until_it_shows_the_write(string frame)
    {
        await using var live = await StartAsync();
        var socket = await live.WatchAsync("n");
        var resumeOlder = _cell.Pause();
        _cell.Raise();
        await live.TriggerAsync("n");
        await _cell.ReadsReachAsync(2);
        var resumeNewer = _cell.Pause();
        _cell.Raise();

        await socket.SendAsync(frame);
        Assert.Equal(SyncTimeout, await live.Clock.FireNextAsync(SyncTimeout));

        var stale = await socket.ReceiveAsync();
        Assert.Equal((1, 504, true, "SyncTimeout"), (stale.Id(), stale.Status(), stale.IsStale(), stale.Problem("limit")));
        Assert.InRange((await socket.ReceiveAsync(2)).Status(), 200, 204);

        resumeOlder();
        await _cell.ReadsReachAsync(3);
        var meanwhile = await socket.DrainAsync();
        Assert.Equal((1, true), (meanwhile[0].Number(), meanwhile[^1].IsStale()));
        resumeNewer();
        Assert.Equal(_cell.Value, (await socket.ReceiveAsync()).Number());
    }

    [Theory]
    [InlineData("n", false)]
    [InlineData("shared", true)]
    public async Task A_write_that_opts_out_or_touches_nothing_does_not_wait(string path, bool sync)
    {
        await using var live = await StartAsync();
        var socket = await live.WatchAsync("n");
        var resume = _cell.Pause();
        await live.TriggerAsync("n");

        await socket.SendAsync(new { id = 2, method = "POST", path, sync });

        Assert.Equal(2, (await socket.ReceiveAsync()).Id());
        resume();
    }

    [Fact]
    public async Task A_write_stops_waiting_for_a_subscription_that_is_cancelled()
    {
        await using var live = await StartAsync();
        var socket = await live.WatchAsync("n");
        var resume = _cell.Pause();
        await socket.SendAsync(new { id = 2, method = "POST", path = "n" });
        await _cell.ReadsReachAsync(2);

        await socket.SendAsync(new { type = "cancel", id = 1 });

        Assert.Equal(2, (await socket.ReceiveAsync()).Id());
        resume();
    }

    private Task<Live> StartAsync(Action<WebApplication>? pipeline = null) => Live.StartAsync(
        api =>
        {
            api.On("n").Get(_cell.ReadAsync).Post(_cell.Raise).Snapshot();
            api.On("shared").Get(_cell.ReadAsync).Post(_cell.Raise).Snapshot(snapshot => snapshot.Shared());
            api.On("by-handler").Post((IGateway gateway) => gateway.TriggerSnapshotAsync("n", _cell.Raise()));
        },
        pipeline: pipeline);
}
