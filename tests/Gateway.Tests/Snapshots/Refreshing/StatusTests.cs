using Microsoft.AspNetCore.RateLimiting;

namespace Twinwire.Tests.Snapshots;

public sealed class StatusTests
{
    private readonly Cell _cell = new();
    private volatile int _status = 200;

    [Fact]
    public async Task A_404_is_a_value_and_the_subscription_stays()
    {
        await using var live = await StartAsync();
        var socket = await live.ConnectAsync();
        _status = 404;
        var missing = await socket.SubscribeAsync(1, "n");
        Assert.Equal(("snapshot", 404, false), (missing.Type(), missing.Status(), missing.IsStale()));

        foreach (var status in new[] { 200, 404, 204, 404 })
        {
            _status = status;
            await live.TriggerAsync("n");
            Assert.Equal(status, (await socket.ReceiveAsync(1)).Status());
        }
    }

    [Fact]
    public async Task A_404_is_no_news_although_its_problem_has_a_new_trace_id()
    {
        await using var live = await StartAsync(services => services.AddProblemDetails());
        var socket = await live.ConnectAsync();
        _status = 404;
        var missing = await socket.SubscribeAsync(1, "n");
        Assert.NotNull(missing.Problem("traceId"));

        await socket.CallAsync("POST", "n");

        Assert.Empty(await socket.DrainAsync());
        Assert.Equal($"\"{missing.ETag()}\"", (await live.Http.GetAsync("n")).Headers.ETag?.Tag);
    }

    [Theory]
    [InlineData(500)]
    [InlineData(503)]
    [InlineData(429)]
    public async Task A_passing_failure_marks_the_value_stale_and_is_retried_with_backoff(int status)
    {
        await using var live = await StartAsync();
        var socket = await live.WatchAsync("n");
        _status = status;
        await live.TriggerAsync("n");

        var stale = await socket.ReceiveAsync(1);
        Assert.Equal(("snapshot", status, true, null), (stale.Type(), stale.Status(), stale.IsStale(), stale.ETag()));
        foreach (var longest in new[] { 500, 1000, 2000, 4000, 8000, 16_000, 30_000, 30_000 })
        {
            Assert.InRange((await live.Clock.FireNextAsync(TimeSpan.FromMinutes(1))).TotalMilliseconds, longest / 2, longest);
        }

        await Wait.UntilAsync(() => live.Clock.Waits.Count == 1);
        _status = 200;
        await live.Clock.FireNextAsync(TimeSpan.FromMinutes(1));
        Assert.Equal(304, (await socket.ReceiveAsync(1)).Status());
    }

    [Theory]
    [InlineData(302)]
    [InlineData(400)]
    [InlineData(401)]
    [InlineData(403)]
    [InlineData(410)]
    public async Task Any_other_status_ends_the_subscription(int status)
    {
        await using var live = await StartAsync();
        var socket = await live.WatchAsync("n");
        _status = status;

        await live.TriggerAsync("n");

        foreach (var end in new[] { await socket.ReceiveAsync(1), await socket.SubscribeAsync(2, "n") })
        {
            Assert.Equal(("end", status), (end.Type(), end.Status()));
        }

        Assert.Equal(0, live.App.SubscriptionCount);
    }

    [Theory]
    [InlineData("plain", 400, "not_live")]
    [InlineData("nowhere", 404, "no_endpoint")]
    [InlineData("../outside", 404, "outside_prefix")]
    [InlineData("write", 405, null)]
    public async Task What_cannot_be_watched_is_refused_without_running(string path, int status, string? code)
    {
        await using var live = await Live.StartAsync(api =>
        {
            api.On("plain").Get(_cell.ReadAsync);
            api.On("write").Post(_cell.ReadAsync);
        });

        var end = await (await live.ConnectAsync()).SubscribeAsync(1, path);

        Assert.Equal(("end", status, code, 0), (end.Type(), end.Status(), end.Problem(), _cell.Reads));
    }

    [Theory]
    [InlineData(200)]
    [InlineData(500)]
    public async Task Subscribing_counts_against_a_rate_limit_but_refreshing_does_not(int firstStatus)
    {
        await using var live = await Live.StartAsync(
            api => api.On("n").Get(Answer).Snapshot().RequireRateLimiting("two"),
            services: services => services.AddRateLimiter(limiter => limiter
                .AddFixedWindowLimiter("two", window => (window.PermitLimit, window.Window) = (2, TimeSpan.FromHours(1)))
                .RejectionStatusCode = 429),
            pipeline: app => app.UseRateLimiter());
        _status = firstStatus;
        var socket = await live.WatchAsync("n");
        _status = 200;

        for (var i = 1; i <= 5; i++)
        {
            _cell.Raise();
            await live.TriggerAsync("n");
            Assert.Equal(i, (await socket.ReceiveAsync(1)).Number());
        }

        Assert.Equal(200, (await socket.CallAsync("GET", "n")).Status());
        var limited = await socket.SubscribeAsync(2, "n");
        Assert.Equal((429, true), (limited.Status(), limited.IsStale()));
    }

    private IResult Answer() => _status == 200 ? Results.Ok(_cell.Value) : Results.StatusCode(_status);

    private Task<Live> StartAsync(Action<IServiceCollection>? services = null) =>
        Live.StartAsync(api => api.On("n").Get(Answer).Post(() => { }).Snapshot(), services: services);
}
