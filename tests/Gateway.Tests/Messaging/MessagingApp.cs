using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Routing;

namespace Twinwire.Tests.Messaging;

/// <summary>A server with tokens, a fake clock and room endpoints, which owns the sockets that a test opens to it.</summary>
internal sealed class MessagingApp(TestApp app, FakeTimeProvider time) : IAsyncDisposable
{
    private readonly List<RawSocket> _sockets = [];

    public TestApp Server => app;

    public IGateway Gateway => app.Gateway;

    public FakeTimeProvider Time => time;

    public static async Task<MessagingApp> StartAsync(
        Action<RouteGroupBuilder>? map = null,
        Action<GatewayOptions>? options = null,
        Action<GatewayBuilder>? setup = null,
        Action<WebApplication>? pipeline = null)
    {
        var time = new FakeTimeProvider();
        var app = await TestApp.StartAsync(
            api =>
            {
                api.On("rooms/{room}")
                    .Post((string room, GatewayConnection me, string? name) => me.JoinAsync(room, name))
                    .Delete((string room, GatewayConnection me) => me.LeaveAsync(room));
                api.On("members/{room}")
                    .Get(async (string room, IGateway gateway) =>
                        (await gateway.Room(room).ListAsync()).Select(member => member.Info?.GetString() ?? member.UserId))
                    .Snapshot(snapshot => snapshot.Shared().DependsOnRoom("{room}"));
                map?.Invoke(api);
            },
            options,
            services =>
            {
                Tokens.AddTo(services);
                setup?.Invoke(services.AddGateway());
            },
            pipeline,
            time);
        return new MessagingApp(app, time);
    }

    public string Token(string user, int seconds = 3600) => Tokens.For(user, TimeSpan.FromSeconds(seconds), time);

    public async Task<RawSocket> OpenAsync(Uri? url = null)
    {
        _sockets.Add(await RawSocket.ConnectAsync(url ?? app.Url));
        return _sockets[^1];
    }

    /// <summary>A socket that has been welcomed, and the server's side of it.</summary>
    public async Task<(RawSocket Socket, GatewayConnection Connection)> ConnectAsync(
        string? user = null, string? room = null, int tokenSeconds = 3600, Uri? url = null)
    {
        var socket = await OpenAsync(url);
        var welcome = await socket.HelloAsync(user is null ? null : Token(user, tokenSeconds), "fetch");
        if (room is not null)
        {
            Assert.Equal(200, (await socket.CallAsync("POST", $"rooms/{room}")).Status());
        }

        return (socket, Gateway.FindConnection((string)welcome["connection"]!)!);
    }

    /// <summary>The names of the events that have been sent to a socket so far, joined by spaces.</summary>
    public static async Task<string> EventsAsync(RawSocket socket) =>
        string.Join(' ', (await socket.DrainAsync()).Where(IsEvent).Select(message => (string?)message["name"]));

    public ValueTask DisposeAsync()
    {
        _sockets.ForEach(socket => socket.Dispose());
        return app.DisposeAsync();
    }

    private static bool IsEvent(JsonObject message) => message.Type() == "event";
}
