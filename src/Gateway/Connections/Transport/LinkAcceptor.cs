using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.WebSockets;
using Twinwire.Outgoing;

namespace Twinwire.Connections;

/// <summary>Accepts upgrades, whether or not the application calls <c>UseWebSockets</c>.</summary>
internal sealed class LinkAcceptor(GatewayOptions options, TimeProvider time, ILoggerFactory loggers)
{
    private readonly WebSocketMiddleware _withoutKeepAlive =
        new(_ => Task.CompletedTask, new OptionsWrapper<WebSocketOptions>(new() { KeepAliveInterval = TimeSpan.Zero }), loggers);

    /// <summary>Null if the request is no valid upgrade.</summary>
    public async Task<Link?> AcceptAsync(HttpContext context)
    {
        var features = context.Features;
        var liveness = new Liveness(time.GetTimestamp());
        var (byHttp1, byHttp2) = (features.Get<IHttpUpgradeFeature>(), features.Get<IHttpExtendedConnectFeature>());
        var upgrade = new Upgrade(byHttp1, byHttp2, liveness, time);
        var serversOwn = features.Get<IHttpWebSocketFeature>();
        if (upgrade.IsUpgradableRequest || upgrade.IsExtendedConnect)
        {
            features.Set<IHttpUpgradeFeature>(upgrade);
            features.Set<IHttpExtendedConnectFeature>(upgrade);
            features.Set<IHttpWebSocketFeature>(null);
            await _withoutKeepAlive.Invoke(context);
        }

        try
        {
            if (features.Get<IHttpWebSocketFeature>() is not { IsWebSocketRequest: true } handshake)
            {
                return null;
            }

            SendBacklog.Limit(context);
            var socket = await handshake.AcceptAsync(new WebSocketAcceptContext
            {
                DangerousEnableCompression = options.DangerousEnableCompression,

                // One write's size then says nothing about the content of earlier ones.
                DisableServerContextTakeover = true,
            });
            return new Link(context, socket, upgrade.Stream, liveness);
        }
        finally
        {
            // The request lasts as long as the socket, and would keep all of this alive.
            features.Set(byHttp1);
            features.Set(byHttp2);
            features.Set(serversOwn);
        }
    }

    /// <summary>Slips a <see cref="LinkStream"/> under the framework's handshake, for HTTP/1.1 and HTTP/2 alike.</summary>
    private sealed class Upgrade(
        IHttpUpgradeFeature? upgrade, IHttpExtendedConnectFeature? connect, Liveness liveness, TimeProvider time)
        : IHttpUpgradeFeature, IHttpExtendedConnectFeature
    {
        public LinkStream? Stream { get; private set; }

        public bool IsUpgradableRequest => upgrade?.IsUpgradableRequest == true;

        public bool IsExtendedConnect => connect?.IsExtendedConnect == true;

        public string? Protocol => connect?.Protocol;

        public async Task<Stream> UpgradeAsync() => Stream = new(await upgrade!.UpgradeAsync(), liveness, time);

        public async ValueTask<Stream> AcceptAsync() => Stream = new(await connect!.AcceptAsync(), liveness, time);
    }
}
