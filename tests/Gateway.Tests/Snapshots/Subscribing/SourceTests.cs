using System.Collections.Concurrent;

namespace Twinwire.Tests.Snapshots;

public sealed class SourceTests
{
    private readonly ConcurrentQueue<(SnapshotSource Source, CancellationToken Stop)> _runs = new();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_source_runs_once_a_path_from_the_first_watcher_until_the_last_leaves(bool shared)
    {
        await using var live = await StartAsync(snapshot => (shared ? snapshot.Shared() : snapshot).Source(RunAsync));
        await live.Http.GetAsync("prices/plain");
        var (first, second) = (await live.WatchAsync("prices/gold"), await live.WatchAsync("prices/GOLD?x=1"));
        await Wait.UntilAsync(() => !_runs.IsEmpty);
        var (source, stop) = _runs.Single();
        Assert.Equal(("prices/gold", "gold", null), (source.Path, (string?)source.RouteValues["symbol"], source.UserId));

        await source.TriggerAsync(7);
        await Task.WhenAll(first.ReachAsync(7), second.ReachAsync(7));

        first.Dispose();
        await second.SendAsync(new { type = "auth", token = live.Token("ann") });
        await second.ReachAsync(0);
        await Wait.UntilAsync(() => live.App.SubscriptionCount == 1);
        Assert.False(stop.IsCancellationRequested);

        await second.SendAsync(new { type = "cancel", id = 1 });
        await Wait.UntilAsync(() => stop.IsCancellationRequested);
        Assert.Single(_runs);
        Assert.Empty(live.App.Logs.Errors);
    }

    [Fact]
    public async Task A_source_that_throws_is_logged_and_started_again()
    {
        var attempts = new Cell();
        await using var live = await StartAsync(snapshot => snapshot.Source((source, _) =>
            attempts.Raise() == 1 ? throw new InvalidOperationException("No feed.") : source.TriggerAsync(7)));
        var socket = await live.WatchAsync("prices/gold");

        await live.Clock.FireNextAsync(TimeSpan.FromSeconds(1));

        await socket.ReachAsync(7);
        Assert.Equal("No feed.", Assert.Single(live.App.Logs.Errors).Exception?.Message);
    }

    [Fact]
    public async Task A_new_run_waits_until_the_one_before_has_stopped()
    {
        var runs = new Cell();
        var finish = runs.Pause();
        await using var live = await StartAsync(snapshot => snapshot.Source((_, _) => runs.ReadAsync()));
        var socket = await live.WatchAsync("prices/gold");
        await runs.ReadsReachAsync(1);

        await socket.SendAsync(new { type = "cancel", id = 1 });
        await socket.SubscribeAsync(2, "prices/gold");
        await socket.SettleAsync();

        Assert.Equal(1, runs.Reads);
        finish();
        await runs.ReadsReachAsync(2);
    }

    [Theory]
    [InlineData(404, true)]
    [InlineData(503, true)]
    [InlineData(403, false)]
    public async Task A_source_starts_for_a_watcher_that_has_no_value_yet_but_not_for_one_refused(int status, bool starts)
    {
        await using var live = await Live.StartAsync(api =>
            api.On("n").Get(() => Results.StatusCode(status)).Snapshot(snapshot => snapshot.Source(RunAsync)));
        var socket = await live.ConnectAsync();

        await socket.SubscribeAsync(1, "n");
        await socket.SettleAsync();

        await Wait.UntilAsync(() => _runs.Count == (starts ? 1 : 0));
    }

    [Theory]
    [InlineData("bob")]
    [InlineData(null)]
    public async Task A_PerUser_source_speaks_to_its_own_user_only(string? user)
    {
        await using var live = await StartAsync(snapshot => snapshot.PerUser().Source(RunAsync));
        var (ann, other) = (await live.WatchAsync("prices/gold", "ann"), await live.WatchAsync("prices/gold", user));
        await Wait.UntilAsync(() => _runs.Count == 2);

        await _runs.Single(run => run.Source.UserId == user).Source.TriggerAsync(7);

        await other.ReachAsync(7);
        Assert.Empty(await ann.SettleAsync());
    }

    private static Task<Live> StartAsync(Action<SnapshotOptions> configure) => Live.StartAsync(api =>
        api.On("prices/{symbol}").Get((SnapshotContext snapshot) => snapshot.GetExtra<int>()).Snapshot(configure));

    private Task RunAsync(SnapshotSource source, CancellationToken stop)
    {
        _runs.Enqueue((source, stop));
        return Task.Delay(Timeout.Infinite, stop);
    }
}
