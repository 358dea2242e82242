using System.Collections.Concurrent;
using System.Net.WebSockets;
using static Twinwire.Tests.Messaging.MessagingApp;

namespace Twinwire.Tests.Messaging;

public sealed class LifecycleTests
{
    private readonly ConcurrentQueue<string> _seen = new();

    private Task Note(string what)
    {
        _seen.Enqueue(what);
        return Task.CompletedTask;
    }

    [Fact]
    public async Task Hooks_nest_around_a_connection_and_give_its_welcome()
    {
        await using var app = await StartAsync(setup: gateway => gateway
            .AddHooks<RoomHooks>()
            .OnConnected(context => Note($"second {context.Connection.UserId}"))
            .OnDisconnected(context => Note($"third {context.Code} {context.Reason}"))
            .Services.AddSingleton(_seen));
        var socket = await app.OpenAsync();

        var welcome = await socket.HelloAsync(app.Token("alice"));
        await socket.Socket.CloseAsync((WebSocketCloseStatus)4001, "enough", default).InTime();

        await Wait.UntilAsync(() => _seen.Count == 4);
        Assert.Equal("""{"greeting":"Hello alice"}""", welcome.Body());
        Assert.Equal(["first", "second alice", "third 4001 enough", "first left lobby"], _seen);
    }

    [Fact]
    public async Task A_lost_link_is_reported_as_1006()
    {
        await using var app = await StartAsync(setup: gateway => gateway.OnDisconnected(context => Note($"{context.Code}")));
        using var relay = new Relay(app.Server.Port);
        await app.ConnectAsync(url: relay.Url);

        relay.Cut();

        await Wait.UntilAsync(() => !_seen.IsEmpty);
        Assert.Equal(["1006"], _seen);
    }

    [Fact]
    public async Task A_refused_client_runs_nothing_and_hears_nothing_even_without_a_greeting()
    {
        var deciding = new TaskCompletionSource();
        await using var app = await StartAsync(
            api => api.On("write").Post(() => Note("ran")),
            setup: gateway => gateway
                .OnDisconnected(_ => Note("earlier hook cleans up"))
                .OnConnected(async context =>
                {
                    await Note("deciding");
                    await deciding.Task;
                    context.Refuse("Banned.");
                })
                .OnDisconnected(_ => Note("later hook")));
        var socket = await app.OpenAsync();

        await socket.SendAsync(new { id = 1, method = "POST", path = "write" });
        await Wait.UntilAsync(() => !_seen.IsEmpty);
        await app.Gateway.All.SendAsync("secret");
        deciding.SetResult();

        Assert.Equal(4403, await socket.ClosedAsync());
        Assert.Equal("Banned.", (await socket.ReceiveAsync()).Problem("detail"));
        Assert.Single(socket.Frames);
        await Wait.UntilAsync(() => app.Server.ConnectionCount == 0);
        Assert.Equal(["deciding", "earlier hook cleans up"], _seen);
    }

    [Theory]
    [InlineData("", 1)]
    [InlineData("?hello", 10)]
    public async Task Hooks_run_for_a_silent_client_after_a_wait(string query, int seconds)
    {
        await using var app =
            await StartAsync(setup: gateway => gateway.OnConnected(context => context.Connection.SendAsync("hi")));
        var socket = await app.OpenAsync(new Uri(app.Server.Url, query));
        await socket.DrainAsync();

        app.Time.Advance(TimeSpan.FromSeconds(seconds - 0.1));
        Assert.Equal("", await EventsAsync(socket));
        app.Time.Advance(TimeSpan.FromSeconds(0.1));

        Assert.Equal("hi", (string?)(await socket.ReceiveAsync())["name"]);
    }

    [Fact]
    public async Task A_hook_can_call_the_client_before_its_welcome()
    {
        await using var app = await StartAsync(setup: gateway => gateway
            .OnConnected(async context => context.Welcome = await context.Connection.CallAsync<int>("version") + 1));
        var socket = await app.OpenAsync();

        Assert.Equal("version", (string?)(await socket.HelloAsync())["path"]);
        await socket.SendAsync(new { id = 1, status = 200, body = 4 });

        Assert.Equal("5", (await socket.ReceiveAsync("welcome")).Body());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_hook_that_throws_or_hangs_closes_the_socket(bool throws)
    {
        await using var app = await StartAsync(
            options: options => (options.PingAfter, options.DeadAfter) = (TimeSpan.FromHours(1), TimeSpan.FromHours(2)),
            setup: gateway => gateway.OnConnected(async context =>
            {
                await Note("running");
                await (throws ? throw new InvalidOperationException("secret") : Task.Delay(Timeout.Infinite, context.Aborted));
            }));
        var socket = await app.OpenAsync();
        await socket.SendAsync(new { type = "hello" });
        await Wait.UntilAsync(() => !_seen.IsEmpty);

        if (!throws)
        {
            app.Time.Advance(TimeSpan.FromHours(1));
            await socket.DrainAsync();
            app.Time.Advance(TimeSpan.FromHours(1));
        }

        Assert.Equal(1011, await socket.ClosedAsync());
        Assert.DoesNotContain("secret", socket.Socket.CloseStatusDescription, StringComparison.Ordinal);
        Assert.Equal(throws ? 1 : 0, app.Server.Logs.Errors.Count());
    }

    [Fact]
    public async Task A_socket_without_valid_credentials_hears_no_broadcast_and_is_closed_at_the_deadline()
    {
        await using var app = await StartAsync(options: options => options.AuthenticateWithin = TimeSpan.FromSeconds(5));
        var (anonymous, _) = await app.ConnectAsync();
        var (late, _) = await app.ConnectAsync();
        var (expiring, _) = await app.ConnectAsync("bob", tokenSeconds: 10);

        app.Time.Advance(TimeSpan.FromSeconds(4));
        await late.SendAsync(new { type = "auth", token = app.Token("alice") });
        await late.ReceiveAsync("auth");
        await app.Gateway.All.SendAsync("news");
        Assert.Equal(("", "news"), (await EventsAsync(anonymous), await EventsAsync(late)));

        app.Time.Advance(TimeSpan.FromSeconds(1));
        Assert.Equal(4401, await anonymous.ClosedAsync());
        app.Time.Advance(TimeSpan.FromSeconds(10));
        Assert.Equal(4401, await expiring.ClosedAsync());
        Assert.Equal("alice", app.Gateway.Connections.Single().UserId);
    }

    [Fact]
    public async Task Anonymous_sockets_have_a_cap_of_their_own_that_does_not_lock_users_out()
    {
        await using var app =
            await StartAsync(options: options => (options.MaxConnections, options.MaxAnonymousConnections) = (2, 1));
        var (guest, _) = await app.ConnectAsync();

        var another = await app.OpenAsync();
        Assert.Equal("MaxAnonymousConnections", (await another.HelloAsync()).Problem("limit"));
        Assert.Equal(1013, await another.ClosedAsync());
        await OpensAsync(() => app.ConnectAsync("alice"));
        var full = await Assert.ThrowsAsync<WebSocketException>(() => app.OpenAsync());
        Assert.Contains("503", full.Message, StringComparison.Ordinal);

        guest.Dispose();
        await OpensAsync(() => app.ConnectAsync());
        Assert.Equal(new GatewayTotals { Connections = 2, AnonymousConnections = 1, Users = 1 }, app.Gateway.Totals);

        // A place is given back a moment after its client has seen the close.
        static Task OpensAsync(Func<Task> connect) => Wait.UntilAsync(async () => await Record.ExceptionAsync(connect) is null);
    }

    [Fact]
    public async Task Observers_see_calls_unknown_messages_and_errors_and_cannot_break_them()
    {
        await using var app = await StartAsync(
            api => api.On("boom").Get(int () => throw new InvalidOperationException("bang")),
            setup: gateway => gateway.AddObserver<Observer>().Services.AddSingleton(_seen));
        var (socket, _) = await app.ConnectAsync();

        await socket.SendAsync(new { id = 7, method = "GET", path = "boom?secret=1" });
        Assert.Equal(500, (await socket.ReceiveAsync(7)).Status());
        await socket.SendAsync("""{"type":"future"}""");
        await socket.DrainAsync();
        await app.Server.Http.GetAsync("boom");

        Assert.Equal(
            ["received 7 GET /api/boom", "error bang True", "completed 500", """unknown {"type":"future"}""", "error bang False"],
            _seen);
    }

    private sealed class RoomHooks(ConcurrentQueue<string> seen) : IConnectionHooks
    {
        public Task OnConnectedAsync(ConnectedContext context)
        {
            seen.Enqueue("first");
            context.Welcome = new { Greeting = $"Hello {context.Connection.UserId}" };
            return context.Connection.JoinAsync("lobby");
        }

        public Task OnDisconnectedAsync(DisconnectedContext context)
        {
            seen.Enqueue($"first left {context.Connection.Rooms.Single()}");
            return Task.CompletedTask;
        }
    }

    private sealed class Observer(ConcurrentQueue<string> seen, IGateway gateway) : IGatewayObserver
    {
        public void OnCallReceived(ObservedCall received)
        {
            seen.Enqueue($"received {received.Connection.MessageId} {received.Method} {received.Path}");
            throw new InvalidOperationException($"An observer's own fault, with {gateway.Totals.Connections} connected.");
        }

        public void OnCallCompleted(ObservedCall completed, int status, TimeSpan elapsed) => seen.Enqueue($"completed {status}");

        public void OnUnknownMessage(GatewayConnection connection, string frame) => seen.Enqueue($"unknown {frame}");

        public void OnError(GatewayConnection? connection, Exception exception) =>
            seen.Enqueue($"error {exception.Message} {connection is not null}");
    }
}
