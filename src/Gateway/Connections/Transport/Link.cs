using System.Net.WebSockets;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.WebSockets;
using Twinwire.Outgoing;

namespace Twinwire.Connections;

/// <summary>
/// An accepted WebSocket, with the stream beneath it where the server has one. An in-memory test server has none.
/// </summary>
internal sealed class Link(HttpContext handshake, WebSocket socket, LinkStream? stream, Liveness liveness) : IDisposable
{
    private readonly Lock _lock = new();
    private bool _disposed;

    public WebSocket Socket => socket;

    public LinkStream? Stream => stream;

    public Liveness Liveness => liveness;

    /// <summary>Fires when the link is lost or aborted, for a reader that is not reading and would not notice.</summary>
    public CancellationToken Lost { get; } = handshake.RequestAborted;

    /// <summary>
    /// Accepts the upgrade, whether or not the application calls <c>UseWebSockets</c>. Null if it is no valid one.
    /// </summary>
    public static async Task<Link?> AcceptAsync(
        HttpContext context, GatewayOptions options, TimeProvider time, ILoggerFactory loggers)
    {
        var features = context.Features;
        var liveness = new Liveness(time.GetTimestamp());
        var upgrade = new Upgrade(features.Get<IHttpUpgradeFeature>(), features.Get<IHttpExtendedConnectFeature>(), Wrap);
        if (upgrade.IsUpgradableRequest || upgrade.IsExtendedConnect)
        {
            features.Set<IHttpUpgradeFeature>(upgrade);
            features.Set<IHttpExtendedConnectFeature>(upgrade);
            features.Set<IHttpWebSocketFeature>(null);
            var withoutKeepAlive = new OptionsWrapper<WebSocketOptions>(new() { KeepAliveInterval = TimeSpan.Zero });
            await new WebSocketMiddleware(_ => Task.CompletedTask, withoutKeepAlive, loggers).Invoke(context);
        }

        if (!context.WebSockets.IsWebSocketRequest)
        {
            return null;
        }

        SendBacklog.Limit(context);
        var socket = await context.WebSockets.AcceptWebSocketAsync(new WebSocketAcceptContext
        {
            DangerousEnableCompression = options.DangerousEnableCompression,

            // One write's size then says nothing about the content of earlier ones.
            DisableServerContextTakeover = true,
        });
        return new Link(context, socket, upgrade.Stream, liveness);

        LinkStream Wrap(Stream network) => new(network, liveness, time);
    }

    /// <summary>Drops the link without a goodbye.</summary>
    public void Abort()
    {
        lock (_lock)
        {
            // Once the handshake's request is over, its context may be serving somebody else.
            if (!_disposed)
            {
                handshake.Abort();
                socket.Abort();
            }
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            _disposed = true;
            socket.Dispose();
        }
    }

    /// <summary>Slips a <see cref="LinkStream"/> under the framework's handshake, for HTTP/1.1 and HTTP/2 alike.</summary>
    private sealed class Upgrade(
        IHttpUpgradeFeature? upgrade, IHttpExtendedConnectFeature? connect, Func<Stream, LinkStream> wrap)
        : IHttpUpgradeFeature, IHttpExtendedConnectFeature
    {
        public LinkStream? Stream { get; private set; }

        public bool IsUpgradableRequest => upgrade?.IsUpgradableRequest == true;

        public bool IsExtendedConnect => connect?.IsExtendedConnect == true;

        public string? Protocol => connect?.Protocol;

        public async Task<Stream> UpgradeAsync() => Stream = wrap(await upgrade!.UpgradeAsync());

        public async ValueTask<Stream> AcceptAsync() => Stream = wrap(await connect!.AcceptAsync());
    }
}
