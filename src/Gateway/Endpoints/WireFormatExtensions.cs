using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http.Timeouts;
using Microsoft.AspNetCore.OutputCaching;
using Microsoft.AspNetCore.Routing.Patterns;
using Twinwire.Connections;
using Twinwire.Endpoints;
using Twinwire.Formats;
using Twinwire.Protocol;
using Twinwire.Routing;

namespace Twinwire;

/// <summary>Lets clients of other wire formats reach a gateway's endpoints.</summary>
public static class WireFormatExtensions
{
    /// <summary>Opens a WebSocket that speaks another format, and reaches the same endpoints as the gateway's own.</summary>
    /// <param name="gateway">The group that <see cref="GatewayEndpointExtensions.MapGateway"/> returned.</param>
    /// <param name="path">Where the socket lies below the prefix.</param>
    /// <param name="create">Makes the format for each socket.</param>
    /// <returns>
    /// The route group for <paramref name="path"/>. Like the handshake, whatever is mapped on it is open to anyone, because it
    /// is meant to pass its calls to <see cref="ForwardToGatewayAsync"/>, where each meets the authorization of its endpoint.
    /// Only authorization that is required of this very group guards them.
    /// </returns>
    public static RouteGroupBuilder MapWireFormat(this RouteGroupBuilder gateway, string path, Func<WireFormat> create)
    {
        ArgumentNullException.ThrowIfNull(gateway);
        ArgumentNullException.ThrowIfNull(path);
        ArgumentNullException.ThrowIfNull(create);
        var services = ((IEndpointRouteBuilder)gateway).ServiceProvider;
        if (!GatewayGroups.All.TryGetValue(gateway, out var groups))
        {
            throw new InvalidOperationException("Map a wire format on the very group that MapGateway returned.");
        }

        if (RoutePatternFactory.Parse(path) is not { PathSegments.Count: > 0, Parameters.Count: 0 })
        {
            throw new ArgumentException("A wire format needs a path of its own, without route parameters.", nameof(path));
        }

        var format = new FormatPath($"/{path.Trim('/')}");
        if (!groups.FormatPaths.Add(format.Path))
        {
            throw new InvalidOperationException($"A wire format is already mapped at \"{path}\".");
        }

        var socket = services.GetRequiredService<SocketEndpoint>();
        services.GetRequiredService<HttpForwarder>().Serve(format);

        // Triggers and caching are for the forwarded call's own endpoint to decide.
        var group = groups.Own.MapGroup(path)
            .WithMetadata(format, new DisableAutomaticTriggersAttribute(), new OutputCacheAttribute { NoStore = true });
        ((IEndpointConventionBuilder)group).Finally(HonourOwnAuthorization);
        Func<WireFormat> createExclusive = () => new ExclusiveFormat(create(), format);
        group.Map("", context => socket.HandleAsync(context, createExclusive))
            .WithDisplayName($"Twinwire socket {format.Path}")
            .WithMetadata(format with { IsSocket = true }, new DisableRequestTimeoutAttribute());
        return group;
    }

    /// <summary>
    /// For a format that has an HTTP form too: runs a call as if it had come on a socket whose handshake was this request, though
    /// with no <see cref="GatewayConnection"/>. The origin check applies. Cookies that the endpoint sets are added to the
    /// response.
    /// </summary>
    /// <param name="context">A request to an endpoint of the group that <see cref="MapWireFormat"/> returned.</param>
    /// <param name="call">A message of type <see cref="MessageType.Call"/>.</param>
    /// <returns>The reply, which is a problem if the call was refused.</returns>
    public static Task<Message> ForwardToGatewayAsync(this HttpContext context, Message call)
    {
        ArgumentNullException.ThrowIfNull(context);
        ArgumentNullException.ThrowIfNull(call);
        if (call.Type != MessageType.Call)
        {
            throw new ArgumentException("Only a call can be forwarded.", nameof(call));
        }

        return context.GetEndpoint()?.Metadata.GetMetadata<FormatPath>() is null
            ? throw new InvalidOperationException("Only endpoints of the group that MapWireFormat returned can forward a call.")
            : context.RequestServices.GetRequiredService<HttpForwarder>().ForwardAsync(context, call);
    }

    /// <summary>The exemption that the gateway's own endpoints have would silently undo what was asked of the format.</summary>
    private static void HonourOwnAuthorization(EndpointBuilder endpoint)
    {
        var inherited = endpoint.Metadata.TakeWhile(item => item is not FormatPath).ToList();
        if (endpoint.Metadata.Skip(inherited.Count).Any(item => item is IAuthorizeData or AuthorizationPolicy))
        {
            inherited.FindAll(item => item is IAllowAnonymous).ForEach(item => endpoint.Metadata.Remove(item));
        }
    }
}
