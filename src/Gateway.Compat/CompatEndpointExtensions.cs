using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using Twinwire.Compat;

namespace Twinwire;

/// <summary>Opens a gateway's endpoints to clients that were written for other servers.</summary>
public static class CompatEndpointExtensions
{
    private static readonly TimeSpan DefaultAuthKeyWait = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestAuthKeyWait = TimeSpan.FromMinutes(1);

    /// <summary>Serves JSON-RPC 2.0 over a WebSocket.</summary>
    /// <param name="gateway">The group that <see cref="GatewayEndpointExtensions.MapGateway"/> returned.</param>
    /// <param name="path">Where the format lies below the prefix.</param>
    public static IEndpointConventionBuilder MapJsonRpc(this RouteGroupBuilder gateway, string path)
    {
        var (options, requests) = ServicesOf(gateway);
        return gateway.MapWireFormat(path, () => new JsonRpcFormat(requests, options));
    }

    /// <summary>Serves clients of the npm package <c>transaction-manager</c>.</summary>
    /// <inheritdoc cref="MapJsonRpc" path="/param"/>
    public static IEndpointConventionBuilder MapTransactionManager(this RouteGroupBuilder gateway, string path)
    {
        var (_, requests) = ServicesOf(gateway);
        return gateway.MapWireFormat(path, () => new TransactionManagerFormat(requests));
    }

    /// <summary>Serves clients of the npm package <c>websocketapi</c>, over their socket and their HTTP form.</summary>
    /// <param name="gateway">The group that <see cref="GatewayEndpointExtensions.MapGateway"/> returned.</param>
    /// <param name="path">Where the format lies below the prefix.</param>
    /// <param name="authKeyWait">
    /// How long to wait for a client's auth key before greeting it without one: one second unless given, and at most a minute.
    /// Zero suits clients that never send a key.
    /// </param>
    public static IEndpointConventionBuilder MapWebSocketApi(
        this RouteGroupBuilder gateway, string path, TimeSpan? authKeyWait = null)
    {
        var wait = authKeyWait ?? DefaultAuthKeyWait;
        ArgumentOutOfRangeException.ThrowIfLessThan(wait, TimeSpan.Zero, nameof(authKeyWait));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(wait, LongestAuthKeyWait, nameof(authKeyWait));
        var (options, requests) = ServicesOf(gateway);
        var group = gateway.MapWireFormat(path, () => new WebSocketApiFormat(requests, wait));
        new WebSocketApiHttp(requests, options).MapOn(group);
        return group;
    }

    private static (GatewayOptions Options, RequestMaker Requests) ServicesOf(IEndpointRouteBuilder gateway)
    {
        ArgumentNullException.ThrowIfNull(gateway);
        var services = gateway.ServiceProvider;
        var kestrel = services.GetRequiredService<IOptions<KestrelServerOptions>>().Value;
        return (services.GetRequiredService<IOptions<GatewayOptions>>().Value, new(kestrel.Limits.MaxRequestLineSize));
    }
}
