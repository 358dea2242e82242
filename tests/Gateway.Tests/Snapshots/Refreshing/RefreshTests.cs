namespace Twinwire.Tests.Snapshots;

public sealed class RefreshTests
{
    private static readonly TimeSpan TenSeconds = TimeSpan.FromSeconds(10);

    private readonly Cell _cell = new();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_write_during_the_first_read_is_not_missed(bool shared)
    {
        await using var live = await StartAsync(shared);
        var socket = await live.ConnectAsync();
        var resume = _cell.Pause();
        await socket.WatchAsync(1, "n");
        await _cell.ReadsReachAsync(1);

        _cell.Raise();
        await live.TriggerAsync("n");
        resume();

        await socket.ReachAsync(1);
        Assert.Equal(2, _cell.Reads);
    }

    [Theory]
    [InlineData("n", 0, 2)]
    [InlineData("n", 1000, 2)]
    [InlineData("unrelated", 3, 1)]
    public async Task What_middleware_read_before_the_topics_were_known_is_read_again_if_it_changed(
        string topic, int laterTriggers, int reads)
    {
        await using var live = await Live.StartAsync(
            api => api.On("n").Get((HttpContext context) => context.Items["n"]).Snapshot(),
            pipeline: app => app.Use(async (context, next) =>
            {
                context.Items["n"] = context.Request.Path == "/api/n" ? await _cell.ReadAsync() : null;
                await next(context);
            }));
        var socket = await live.ConnectAsync();
        var resume = _cell.Pause();
        await socket.WatchAsync(1, "n");
        await _cell.ReadsReachAsync(1);

        _cell.Raise();
        await live.TriggerAsync(topic);
        await Task.WhenAll(Enumerable.Range(0, laterTriggers).Select(_ => live.TriggerAsync("unrelated")));
        resume();

        await socket.ReachAsync(reads - 1);
        await socket.SettleAsync();
        Assert.Equal(reads, _cell.Reads);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Triggers_during_a_read_fold_into_one_more(bool shared)
    {
        await using var live = await StartAsync(shared);
        var socket = await live.WatchAsync("n");
        var resume = _cell.Pause();
        await live.TriggerAsync("n");
        await _cell.ReadsReachAsync(2);

        for (var i = 0; i < 100; i++)
        {
            _cell.Raise();
            await live.TriggerAsync("n");
        }

        Assert.Equal(2, _cell.Reads);
        resume();

        Assert.Equal(100, (await socket.ReceiveAsync(1)).Number());
        Assert.Empty(await socket.SettleAsync());
        Assert.Equal(3, _cell.Reads);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task RefreshEvery_reads_without_a_trigger(bool shared)
    {
        await using var live = await StartAsync(shared, snapshot => snapshot.RefreshEvery(TenSeconds));
        var socket = await live.WatchAsync("n");

        for (var round = 1; round <= 3; round++)
        {
            _cell.Raise();
            Assert.Equal(TenSeconds, await live.Clock.FireNextAsync(TenSeconds));
            Assert.Equal(round, (await socket.ReceiveAsync(1)).Number());
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task MinInterval_spaces_reads_and_folds_the_triggers_between(bool shared)
    {
        await using var live = await StartAsync(shared, snapshot => snapshot.MinInterval(TenSeconds));
        var socket = await live.WatchAsync("n");

        for (var round = 1; round <= 2; round++)
        {
            await live.TriggerAsync("n", _cell.Raise());
            await live.TriggerAsync("n", _cell.Raise());
            Assert.Empty(await socket.SettleAsync());

            Assert.Equal(TenSeconds, await live.Clock.FireNextAsync(TenSeconds));
            Assert.Equal(2 * round, (await socket.ReceiveAsync(1)).Number());
        }
    }

    [Fact]
    public async Task A_read_that_takes_too_long_is_aborted_and_tried_again_and_its_late_value_is_dropped()
    {
        var aborted = new TaskCompletionSource();
        await using var live = await Live.StartAsync(
            api => api.On("n").Snapshot().Get((CancellationToken token) =>
            {
                token.Register(() => aborted.TrySetResult());
                return _cell.ReadAsync();
            }),
            options => (options.RefreshTimeout, options.MaxConcurrentRefreshes) = (TenSeconds, 1));
        var socket = await live.ConnectAsync();
        var resume = _cell.Pause();
        await socket.WatchAsync(1, "n");
        await _cell.ReadsReachAsync(1);
        _cell.StopPausing();
        _cell.Raise();

        await live.Clock.FireNextAsync(TenSeconds);

        var stale = await socket.ReceiveAsync(1);
        Assert.Equal((504, true, "RefreshTimeout"), (stale.Status(), stale.IsStale(), stale.Problem("limit")));
        await aborted.Task.InTime();
        await live.Clock.FireNextAsync(TimeSpan.FromSeconds(1));
        Assert.Equal(1, (await socket.ReceiveAsync(1)).Number());
        resume();
        Assert.Empty(await socket.SettleAsync());
    }

    [Fact]
    public async Task Nothing_ambient_flows_from_the_writer_into_a_refresh()
    {
        var ambient = new AsyncLocal<string>();
        await using var live = await Live.StartAsync(api => api.On("n").Snapshot()
            .Get(() => $"{_cell.Value} {ambient.Value}".Trim())
            .Post((IGateway gateway) => gateway.TriggerSnapshotAsync("n", ambient.Value = $"writer {_cell.Raise()}")));
        var socket = await live.WatchAsync("n");

        await socket.CallAsync("POST", "n");

        Assert.Equal(["1"], (await socket.DrainAsync()).Select(FrameFields.Text));
    }

    private Task<Live> StartAsync(bool shared, Action<SnapshotOptions>? configure = null) => Live.StartAsync(api =>
        api.On("n").Get(_cell.ReadAsync).Snapshot(snapshot =>
        {
            configure?.Invoke(snapshot);
            _ = shared ? snapshot.Shared(TimeSpan.FromHours(1)) : snapshot;
        }));
}
