using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Routing;

namespace Twinwire.Tests.Snapshots;

/// <summary>An application with tokens and a clock that stands still, and the sockets opened to it.</summary>
internal sealed class Live(TestApp app, Clock clock) : IAsyncDisposable
{
    private readonly List<RawSocket> _sockets = [];

    public TestApp App => app;

    public Clock Clock => clock;

    public HttpClient Http => app.Http;

    public static async Task<Live> StartAsync(
        Action<RouteGroupBuilder> map,
        Action<GatewayOptions>? options = null,
        Action<IServiceCollection>? services = null,
        Action<WebApplication>? pipeline = null)
    {
        var clock = new Clock();
        return new Live(await TestApp.StartAsync(map, Configure, AddServices, pipeline, clock), clock);

        // Moving the clock must end neither a socket nor a read, unless the test asks for that.
        void Configure(GatewayOptions gateway)
        {
            gateway.PingAfter = gateway.RefreshTimeout = gateway.MaxCookieAge = TimeSpan.FromDays(10);
            gateway.DeadAfter = TimeSpan.FromDays(30);
            options?.Invoke(gateway);
        }

        void AddServices(IServiceCollection collection)
        {
            Tokens.AddTo(collection);
            services?.Invoke(collection);
        }
    }

    public string Token(string user, TimeSpan? lifetime = null, string? role = null) =>
        Tokens.For(user, lifetime ?? TimeSpan.FromDays(20), clock, role);

    public Task<RawSocket> ConnectAsync(string? user = null, params string[] accept) =>
        ConnectWithAsync(user is null ? null : Token(user), accept);

    public async Task<RawSocket> ConnectWithAsync(string? token, params string[] accept)
    {
        var socket = await RawSocket.ConnectAsync(app.Url);
        _sockets.Add(socket);
        Assert.Equal("welcome", (await socket.HelloAsync(token, accept)).Type());
        return socket;
    }

    /// <summary>A new socket whose subscription 1 has had its first message.</summary>
    public async Task<RawSocket> WatchAsync(string path, string? user = null, params string[] accept)
    {
        var socket = await ConnectAsync(user, accept);
        Assert.Equal("snapshot", (await socket.SubscribeAsync(1, path)).Type());
        return socket;
    }

    public Task TriggerAsync(string topic, object? extra = null, string? user = null) =>
        app.Gateway.TriggerSnapshotAsync(topic, extra, user);

    public ValueTask DisposeAsync()
    {
        _sockets.ForEach(socket => socket.Dispose());
        return app.DisposeAsync();
    }
}

internal static class LiveFrames
{
    public static int Id(this JsonObject message) => (int)message["id"]!;

    public static int Number(this JsonObject message) => (int)message["body"]!;

    public static string? ETag(this JsonObject message) => (string?)message["etag"];

    public static bool IsStale(this JsonObject message) => (bool?)message["stale"] == true;

    public static Task WatchAsync(this RawSocket socket, int id, string path) =>
        socket.SendAsync(new { id, method = "SNAPSHOT", path });

    /// <summary>Skips the subscription's messages up to the one with this body.</summary>
    public static Task<JsonObject> ReachAsync(this RawSocket socket, int value, int id = 1) =>
        socket.ReceiveAsync(message => (int?)message["id"] == id && message.Body() == $"{value}");

    /// <summary>Takes all that has arrived once a request has been through the pipeline behind the work already queued.</summary>
    public static async Task<List<JsonObject>> SettleAsync(this RawSocket socket)
    {
        await socket.CallAsync("OPTIONS", "nothing/here");
        return await socket.DrainAsync();
    }
}
