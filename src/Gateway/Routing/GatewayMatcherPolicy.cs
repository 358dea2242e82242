using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.RateLimiting;
using Microsoft.AspNetCore.Routing.Matching;

namespace Twinwire.Routing;

/// <summary>
/// The gateway's hook in routing, which is the one place that sees a request's final path and every endpoint, those of
/// controllers included. It works while the route table is built, and only on the part below a prefix.
/// </summary>
internal sealed class GatewayMatcherPolicy(IEnumerable<IEndpointDecorator> decorators, IServiceProvider services)
    : MatcherPolicy, INodeBuilderPolicy
{
    private readonly ConditionalWeakTable<Endpoint, Endpoint> _decorated = [];
    private readonly ConditionalWeakTable<Endpoint, Endpoint> _unlimited = [];

    /// <summary>Ahead of the framework's policies, so that the markers play no part in choosing between 404 and 405.</summary>
    public override int Order => -10_000;

    public bool AppliesToEndpoints(IReadOnlyList<Endpoint> endpoints) =>
        endpoints.Any(endpoint => MarkerOf(endpoint) is not null);

    public IReadOnlyList<PolicyNodeEdge> GetEdges(IReadOnlyList<Endpoint> endpoints)
    {
        var markers = endpoints.Where(endpoint => MarkerOf(endpoint) is not null).Cast<RouteEndpoint>().ToList();
        var prefix = markers.Select(PrefixMarker.PrefixOf).MaxBy(candidate => candidate.Length)!;
        var sockets = endpoints.Where(IsSocket).ToList();
        var plain = endpoints.Except(markers).Except(sockets).Select(each => _decorated.GetValue(each, Decorate)).ToList();

        List<PolicyNodeEdge> edges = [Edge(Lane.Plain, plain), Edge(Lane.Refresh, plain.Select(Unlimited))];
        if (sockets.Count > 0)
        {
            edges.AddRange(Edge(Lane.Socket, sockets), Edge(Lane.Identity, sockets.Select(Unlimited)));
        }

        return edges;

        PolicyNodeEdge Edge(Lane lane, IEnumerable<Endpoint> members) => new(new EdgeKey(prefix, lane), [.. members]);
    }

    public PolicyJumpTable BuildJumpTable(int exitDestination, IReadOnlyList<PolicyJumpTableEdge> edges)
    {
        var destinations = edges.ToDictionary(edge => ((EdgeKey)edge.State).Lane, edge => edge.Destination);
        return new JumpTable(((EdgeKey)edges[0].State).Prefix, destinations, exitDestination);
    }

    private static PrefixMarker? MarkerOf(Endpoint endpoint) => endpoint.Metadata.GetMetadata<PrefixMarker>();

    private static bool IsSocket(Endpoint endpoint) =>
        (MarkerOf(endpoint)?.IsSocket ?? endpoint.Metadata.GetMetadata<FormatPath>()?.IsSocket) == true;

    private Endpoint Unlimited(Endpoint endpoint) => _unlimited.GetValue(
        endpoint, _ => Rebuild(endpoint, builder => builder.Metadata.Add(new DisableRateLimitingAttribute())));

    private Endpoint Decorate(Endpoint endpoint) => Rebuild(endpoint, builder =>
    {
        foreach (var decorator in decorators)
        {
            decorator.Decorate(builder);
        }
    });

    private Endpoint Rebuild(Endpoint endpoint, Action<RouteEndpointBuilder> change)
    {
        if (endpoint is not RouteEndpoint { RequestDelegate: not null } route)
        {
            return endpoint;
        }

        var builder = new RouteEndpointBuilder(route.RequestDelegate, route.RoutePattern, route.Order)
        {
            ApplicationServices = services,
        };
        foreach (var item in route.Metadata)
        {
            builder.Metadata.Add(item);
        }

        change(builder);
        return new RouteEndpoint(
            builder.RequestDelegate!, route.RoutePattern, route.Order, new(builder.Metadata), route.DisplayName);
    }

    private sealed record EdgeKey(string Prefix, Lane Lane);

    private sealed class JumpTable(string prefix, Dictionary<Lane, int> destinations, int exit) : PolicyJumpTable
    {
        private readonly int _plain = destinations[Lane.Plain];
        private readonly int? _socket = destinations.TryGetValue(Lane.Socket, out var socket) ? socket : null;

        public override int GetDestination(HttpContext httpContext)
        {
            var features = httpContext.Features;

            // A path base or a rewrite routes again and corrects the path. So does an error page, but it is not the request.
            if (features[typeof(GatewayRoute)] is null || !GatewayRoute.IsErrorPage(httpContext))
            {
                var request = httpContext.Request;
                features[typeof(GatewayRoute)] = new GatewayRoute(request.PathBase, prefix, request.Path.Value ?? "");
            }

            if (features[typeof(Lane)] is Lane lane)
            {
                return destinations.GetValueOrDefault(lane, exit);
            }

            return _socket is { } socket && Lane.IsUpgrade(httpContext) ? socket : _plain;
        }
    }
}
