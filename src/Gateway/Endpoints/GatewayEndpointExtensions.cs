using System.Diagnostics.CodeAnalysis;
using Microsoft.AspNetCore.Http.Timeouts;
using Microsoft.AspNetCore.Routing.Patterns;
using Twinwire.Connections;
using Twinwire.Endpoints;
using Twinwire.Messaging;
using Twinwire.Routing;
using Twinwire.Validation;

namespace Twinwire;

/// <summary>Maps a gateway and its endpoints.</summary>
public static class GatewayEndpointExtensions
{
    /// <summary>
    /// Opens a WebSocket at <paramref name="prefix"/> that reaches every endpoint below it, however that was mapped, and serves
    /// the browser client there as <c>twinwire.js</c> and <c>twinwire.full.js</c>.
    /// </summary>
    /// <returns>The route group for the prefix. Its conventions apply to each request, and never to the handshake.</returns>
    public static RouteGroupBuilder MapGateway(
        this IEndpointRouteBuilder endpoints, [StringSyntax("Route")] string prefix = "/api")
    {
        ArgumentNullException.ThrowIfNull(endpoints);
        ArgumentNullException.ThrowIfNull(prefix);
        var socket = endpoints.ServiceProvider.GetService<SocketEndpoint>()
            ?? throw new InvalidOperationException("MapGateway needs its services. Call builder.Services.AddGateway() first.");

        // A browser cannot put its token in the handshake, so these stay outside the group, and are exempt from the
        // authorization and filters of enclosing ones. Each call still meets them all.
        var own = endpoints.MapGroup(prefix).AllowAnonymous().ExcludeFromDescription();
        ((IEndpointConventionBuilder)own).Add(endpoint => endpoint.FilterFactories.Clear());
        own.Map("", socket.HandleAsync)
            .WithDisplayName("Twinwire socket")
            .WithMetadata(new PrefixMarker(IsSocket: true), new DisableRequestTimeoutAttribute());
        own.Map("{**below}", _ => Task.CompletedTask)
            .WithDisplayName("Twinwire prefix")
            .WithMetadata(new PrefixMarker(IsSocket: false));
        if (endpoints.ServiceProvider.GetRequiredService<IOptions<GatewayOptions>>().Value.ScriptPath is { } scripts)
        {
            BrowserClient.Map(own.MapGroup(scripts));
        }

        var group = new ExplainingRouteBuilder(endpoints).MapGroup(prefix).DisableCookieRedirect();
        ((IEndpointConventionBuilder)group).Add(StreamFilters.Attach);
        ((IEndpointConventionBuilder)group).Add(endpoints.ServiceProvider.GetRequiredService<HandlerValidation>().Attach);
        GatewayGroups.All.Add(group, new GatewayGroups(own));
        return group;
    }

    /// <summary>Names an event, on which methods are then handled. Its name is a route template.</summary>
    public static GatewayEvent On(this IEndpointRouteBuilder routes, [StringSyntax("Route")] string name)
    {
        ArgumentNullException.ThrowIfNull(routes);
        ArgumentNullException.ThrowIfNull(name);

        // Parsed now, so that a mistake is reported at the line that made it.
        _ = RoutePatternFactory.Parse(name);
        return new GatewayEvent(routes.MapGroup(""), name);
    }
}
