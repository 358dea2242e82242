using System.Net;
using System.Net.WebSockets;
using System.Text;

namespace Twinwire.Bench.Triggers;

/// <summary>A gateway on loopback, with real sockets that watch <c>items/0</c>, <c>items/1</c> and so on.</summary>
internal sealed class Server(WebApplication app) : IAsyncDisposable
{
    private const int SubscriptionsPerSocket = 1000;

    private readonly List<WebSocket> _sockets = [];
    private int _reads;

    public IGateway Gateway { get; } = app.Services.GetRequiredService<IGateway>();

    public int ItemReads => Volatile.Read(ref _reads);

    public static async Task<Server> StartAsync(int subscriptions)
    {
        var builder = WebApplication.CreateSlimBuilder();
        builder.Logging.ClearProviders();
        builder.WebHost.ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));

        // The sockets stop reading once they have their values, and so answer no pings.
        builder.Services.AddGateway(options =>
            (options.PingAfter, options.DeadAfter) = (TimeSpan.FromHours(1), TimeSpan.FromHours(3)));
        var app = builder.Build();
        var server = new Server(app);
        var api = app.MapGateway("/api");
        api.On("items/{id}").Get(() => Interlocked.Increment(ref server._reads)).Snapshot();

        // Held back, so that what is timed is finding and marking the subscription, and not its handler.
        api.On("items/watched").Get(() => 0).Snapshot(snapshot => snapshot.MinInterval(TimeSpan.FromHours(1)));
        await app.StartAsync();

        await server.WatchAsync(["items/watched"]);
        foreach (var ids in Enumerable.Range(0, subscriptions).Chunk(SubscriptionsPerSocket))
        {
            await server.WatchAsync([.. ids.Select(id => $"items/{id}")]);
        }

        return server;
    }

    public ValueTask DisposeAsync()
    {
        _sockets.ForEach(socket => socket.Dispose());
        return app.DisposeAsync();
    }

    private async Task WatchAsync(string[] paths)
    {
        var socket = new ClientWebSocket { Options = { Proxy = null } };
        _sockets.Add(socket);
        await socket.ConnectAsync(new Uri($"ws{app.Urls.Single()["http".Length..]}/api"), default);
        foreach (var (id, path) in paths.Index())
        {
            var frame = Encoding.UTF8.GetBytes($$"""{"id":{{id}},"method":"SNAPSHOT","path":"{{path}}"}""");
            await socket.SendAsync(frame, WebSocketMessageType.Text, endOfMessage: true, default);
        }

        var buffer = new byte[4096];
        for (var values = 0; values < paths.Length;)
        {
            var received = await socket.ReceiveAsync(buffer, default);
            if (received.MessageType == WebSocketMessageType.Close || buffer.AsSpan().StartsWith("{\"type\":\"end\""u8))
            {
                throw new InvalidOperationException($"Refused: {Encoding.UTF8.GetString(buffer, 0, received.Count)}");
            }

            values += received.EndOfMessage ? 1 : 0;
        }
    }
}
