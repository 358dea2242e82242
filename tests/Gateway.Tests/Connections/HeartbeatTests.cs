namespace Twinwire.Tests.Connections;

public sealed class HeartbeatTests
{
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    private readonly FakeTimeProvider _time = new();

    private Task<TestApp> StartAsync() =>
        TestApp.StartAsync(
            api => api.On("text/{length:int}").Get((int length) => new string('x', length)).Snapshot(), time: _time);

    [Fact]
    public async Task A_silent_link_is_freed_after_45_seconds_even_while_small_writes_succeed()
    {
        await using var app = await StartAsync();
        using var relay = new Relay(app.Port);
        using var socket = await RawSocket.ConnectAsync(relay.Url);
        await socket.SubscribeAsync(1, "text/1");
        relay.Swallow();

        for (var second = 0; second < 45; second++)
        {
            _time.Advance(Second);
            await app.Gateway.All.SendAsync("tick");
            await Wait.UntilAsync(() => app.HeldBytes == 0);
        }

        Assert.Equal(1, app.Gateway.Totals.Connections);
        _time.Advance(Second);
        await Wait.UntilAsync(() => app.ConnectionCount == 0);
        Assert.Equal(0, app.SubscriptionCount);
    }

    [Fact]
    public async Task Pongs_alone_keep_a_socket_open_and_give_its_round_trip_time()
    {
        await using var app = await StartAsync();
        using var relay = new Relay(app.Port);
        using var socket = await RawSocket.ConnectAsync(relay.Url);
        await socket.HelloAsync();
        var connection = app.Gateway.Connections.Single();
        var listening = socket.ReceiveAsync("event");
        Assert.Null(connection.RoundTripTime);

        // Each round has another delay, which is how the test knows that its pong has arrived.
        for (var round = 1; round <= 10; round++)
        {
            var delay = TimeSpan.FromMilliseconds(round);
            relay.Stalled = true;
            _time.Advance(round == 1 ? Second : 15 * Second);
            _time.Advance(delay);
            var before = connection.RoundTripTime;
            relay.Stalled = false;
            await Wait.UntilAsync(() => connection.RoundTripTime != before);
            Assert.InRange(connection.RoundTripTime!.Value, delay, delay + Second);
        }

        await connection.SendAsync("still here");
        Assert.Equal("still here", (string?)(await listening)["name"]);
    }

    [Fact]
    public async Task A_client_that_keeps_sending_but_never_reads_is_closed_as_too_slow()
    {
        await using var app = await StartAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);
        await socket.SendAsync(new { id = 1, method = "GET", path = "text/15000000" });
        await Wait.UntilAsync(() => app.Gateway.Connections is [{ Traffic.MessagesSent: 1 }]);
        var connection = app.Gateway.Connections.Single();

        for (var sent = 2; sent < 200 && app.Gateway.Totals.Connections == 1; sent++)
        {
            await socket.SendAsync(new { type = "pong" });
            await Wait.UntilAsync(() => connection.Traffic.MessagesReceived == sent);
            _time.Advance(Second);
        }

        Assert.Contains(app.Logs.Lines, line => line.Text.Contains("code 4429", StringComparison.Ordinal));
        _time.Advance(5 * Second);
        await Wait.UntilAsync(() => app.ConnectionCount == 0);
    }

    [Fact]
    public async Task A_client_that_is_seen_to_read_is_kept_although_no_pong_arrives()
    {
        await using var app = await StartAsync();
        using var relay = new Relay(app.Port);
        using var socket = await RawSocket.ConnectAsync(relay.Url);
        await socket.SendAsync(new { id = 1, method = "GET", path = "text/16000000" });
        await Wait.UntilAsync(() => relay.BytesToClient > 10_000);
        relay.LosesUploads = true;
        relay.BytesPerSecond = 5_000_000;
        var reply = socket.ReceiveAsync(1);

        for (var round = 0; round < 6; round++)
        {
            var before = relay.BytesToClient;
            await Wait.UntilAsync(() => relay.BytesToClient > before + 500_000);
            _time.Advance(15 * Second);
        }

        relay.BytesPerSecond = 0;
        Assert.Equal(16_000_000, (await reply).Text()!.Length);
        Assert.Null(app.Gateway.Connections.Single().RoundTripTime);
    }
}
