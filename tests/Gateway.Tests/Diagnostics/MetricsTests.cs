using System.Net.WebSockets;
using Twinwire.Tests.Dispatch;
using Twinwire.Tests.Snapshots;

namespace Twinwire.Tests.Diagnostics;

[Collection<Listening>]
public sealed class MetricsTests : IDisposable
{
    private const string Calls = "twinwire.call.duration";

    private readonly Telemetry _telemetry = new("Twinwire", "Microsoft.AspNetCore.Hosting");

    [Fact]
    public async Task Calls_are_counted_by_wire_template_and_status_and_never_by_what_a_client_made_up()
    {
        await using var app = await TestApp.StartAsync(
            api => api.On("todos/{id}").Any(() => 1), pipeline: web => web.MapGet("/outside", () => 1));
        using var wires = await Wires.SignInAsync(app, "opaque");

        await app.Http.GetStringAsync("/outside");
        foreach (var request in new[] { "GET todos/1", "GET todos/2?q=1", "BREW todos/3", "STIR todos/4", "GET a", "GET b" })
        {
            await wires.BothAsync(request);
        }

        await _telemetry.ExpectAsync(
            Calls,
            "GET 200 /api/todos/{id} http: 2", "_OTHER 200 /api/todos/{id} http: 2", "GET 404 http: 2",
            "GET 200 /api/todos/{id} ws: 2", "_OTHER 200 /api/todos/{id} ws: 2", "GET 404 ws: 2");
    }

    [Fact]
    public async Task Calls_and_reads_are_timed()
    {
        var clock = new FakeTimeProvider();
        await using var app = await TestApp.StartAsync(
            api => api.On("slow").Get(() => clock.Advance(TimeSpan.FromSeconds(3))).Snapshot(), time: clock);
        using var wires = await Wires.OpenAsync(app);

        await wires.SocketAsync("GET slow");
        await wires.Socket.SubscribeAsync(100, "slow");
        await wires.HttpAsync("GET slow");

        await Wait.UntilAsync(() => _telemetry.Level(Calls) == 2);
        Assert.Equal([3, 3], _telemetry.Collect(Calls).Select(series => series.Seconds));
        Assert.Equal(3, Assert.Single(_telemetry.Collect("twinwire.snapshot.read.duration")).Seconds);
    }

    [Theory]
    [InlineData("Production", false)]
    [InlineData("Production", true)]
    [InlineData("Development", false)]
    public async Task An_unhandled_exception_marks_the_metrics_whoever_answers_it(string environment, bool hasErrorPage)
    {
        await using var app = await TestApp.StartAsync(
            api => api.On("x").Get(int () => throw new FormatException()),
            pipeline: web =>
            {
                web.MapGet("/error", () => "sorry");
                _ = hasErrorPage ? web.UseExceptionHandler("/error") : null;
            },
            environment: environment);
        using var wires = await Wires.OpenAsync(app);

        await wires.HttpAsync("GET x");
        await wires.SocketAsync("GET x");

        await _telemetry.ExpectAsync(
            Calls, "System.FormatException GET 500 /api/x http: 1", "System.FormatException GET 500 /api/x ws: 1");
        await _telemetry.ExpectAsync(
            "http.server.request.duration", $"System.FormatException GET 500 {(hasErrorPage ? "/error" : "/api/x")} 1.1 http: 1");
    }

    [Fact]
    public async Task A_call_that_its_client_gave_up_is_no_error_of_the_server()
    {
        var entered = 0;
        await using var app = await TestApp.StartAsync(api => api.On("x").Get((CancellationToken aborted) =>
        {
            Interlocked.Increment(ref entered);
            return Task.Delay(Timeout.Infinite, aborted);
        }));
        using var socket = await RawSocket.ConnectAsync(app.Url);
        await socket.SendAsync(new { id = 1, method = "GET", path = "x" });
        var overHttp = app.Http.GetAsync("x");
        await Wait.UntilAsync(() => entered == 2);

        await socket.SendAsync(new { type = "cancel", id = 1 });
        app.Http.CancelPendingRequests();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => overHttp);
        await _telemetry.ExpectAsync(Calls, "GET 499 /api/x http: 1", "GET 499 /api/x ws: 1");
    }

    [Fact]
    public async Task Connections_and_subscriptions_rise_and_fall()
    {
        await using var live = await Live.StartAsync(api => api.On("n").Get(() => 1).Snapshot());
        var (first, second) = (await live.WatchAsync("n"), await live.WatchAsync("n"));
        await first.SubscribeAsync(2, "n");
        await _telemetry.ExpectAsync("twinwire.connections.active", ": 2");
        await _telemetry.ExpectAsync("twinwire.subscriptions.active", ": 3");

        await first.Socket.CloseAsync(WebSocketCloseStatus.NormalClosure, "", default).InTime();
        await second.Socket.CloseAsync((WebSocketCloseStatus)3456, "", default).InTime();

        await _telemetry.ExpectAsync("twinwire.connections.active", ": 0");
        await _telemetry.ExpectAsync("twinwire.subscriptions.active", ": 0");
        await _telemetry.ExpectAsync("twinwire.connection.duration", "1000: 1", "_OTHER: 1");
    }

    [Fact]
    public async Task Patches_and_304s_count_the_bytes_that_they_save()
    {
        var (cell, text) = (new Cell(), new string('a', 1000));
        await using var live = await Live.StartAsync(api => api.On("n").Get(() => new { n = cell.Value, text }).Snapshot());
        var socket = await live.WatchAsync("n", null, "patch");
        var whole = (await live.Http.GetStringAsync("n")).Length;

        cell.Raise();
        await live.TriggerAsync("n");
        var patched = await socket.ReceiveAsync(1);
        await socket.SubscribeAsync(2, "n", patched.ETag());
        using var wires = await Wires.OpenAsync(live.App);
        await wires.BothAsync("GET n", header: $"If-None-Match: \"{patched.ETag()}\"");

        await _telemetry.ExpectAsync(
            "twinwire.snapshot.saved", $"patch: {whole - patched["patch"]!.ToJsonString().Length}", $"not_modified: {3 * whole}");
        await _telemetry.ExpectAsync("twinwire.snapshot.read.duration", "200 /api/n first: 2", "200 /api/n refresh: 1");
    }

    [Fact]
    public async Task Fallbacks_and_refusals_are_counted_by_cause()
    {
        await using var live = await Live.StartAsync(
            api => api.On("large").Get(() => new string('a', 200)).Snapshot(),
            options => (options.MaxSocketLength, options.MaxMessageBytes) = (100, 1000));
        var socket = await live.WatchAsync("large", null, "fetch");

        await socket.CallAsync("GET", "large");
        await socket.CallAsync("POST", "large", new string('a', 2000));
        await socket.CallAsync("GET", "large", headers: new() { ["X-Made-Up"] = "1" });
        await socket.SendAsync("nonsense");
        await Assert.ThrowsAsync<WebSocketException>(() => RawSocket.ConnectAsync(live.App.Url, ("Origin", "https://a.example")));

        await _telemetry.ExpectAsync(
            "twinwire.fallbacks", "fetch_snapshot: 1", "fetch_reply: 1", "message_too_large: 1", "header_not_allowed: 1");
        await _telemetry.ExpectAsync(
            "twinwire.refusals", "message_too_large: 1", "header_not_allowed: 1", "malformed_message: 1", "origin_refused: 1");
    }

    [Fact]
    public async Task Reads_that_wait_for_a_turn_show_as_a_queue()
    {
        var cell = new Cell();
        await using var live = await Live.StartAsync(
            api => api.On("n").Get(cell.ReadAsync).Snapshot(), options => options.MaxConcurrentRefreshes = 1);
        await live.WatchAsync("n");
        await live.WatchAsync("n");
        await live.WatchAsync("n");

        var resume = cell.Pause();
        await live.TriggerAsync("n");
        await _telemetry.ExpectAsync("twinwire.snapshot.reads.queued", ": 2");

        resume();
        await _telemetry.ExpectAsync("twinwire.snapshot.reads.queued", ": 0");
    }

    [Fact]
    public async Task What_a_client_has_not_read_shows_as_a_queue()
    {
        const int Events = 200, Size = 100_000;
        await using var live = await Live.StartAsync(_ => { });
        var socket = await live.ConnectAsync();

        for (var i = 0; i < Events; i++)
        {
            await live.App.Gateway.All.SendAsync("noise", new string('a', Size));
        }

        Assert.InRange(_telemetry.Level("twinwire.connections.queued"), Events / 2, Events);
        Assert.InRange(_telemetry.Level("twinwire.connections.held"), Events / 2 * Size, Events * (Size + 1000));
        Assert.Equal(Events, (await socket.DrainAsync()).Count);
        await _telemetry.ExpectAsync("twinwire.connections.queued", ": 0");
        await _telemetry.ExpectAsync("twinwire.connections.held", ": 0");
    }

    public void Dispose() => _telemetry.Dispose();
}
