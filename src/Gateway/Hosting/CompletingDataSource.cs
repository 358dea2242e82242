using Microsoft.AspNetCore.Routing.Patterns;
using Microsoft.Extensions.Primitives;
using Twinwire.Messaging;
using Twinwire.Routing;
using Twinwire.Validation;

namespace Twinwire.Hosting;

/// <summary>
/// Brings validation and streams to minimal APIs that lie below a prefix but were not mapped on its group. A built endpoint
/// takes no more filters, so its source is asked to build it again as it would for a group. All others pass through untouched.
/// </summary>
internal sealed class CompletingDataSource(EndpointDataSource source, IReadOnlyList<string> prefixes, IServiceProvider services)
    : EndpointDataSource
{
    private readonly HandlerValidation _validation = services.GetRequiredService<HandlerValidation>();

    public override IReadOnlyList<Endpoint> Endpoints
    {
        get
        {
            var plain = source.Endpoints;
            var rebuilt = source.GetGroupedEndpoints(new()
            {
                Prefix = RoutePatternFactory.Parse(""),
                Conventions = [StreamFilters.Attach, _validation.Attach],
                ApplicationServices = services,
            });
            return [.. plain.Zip(rebuilt, (original, twin) => original is RouteEndpoint route && Needs(route)
                ? new RouteEndpoint(twin.RequestDelegate!, route.RoutePattern, route.Order, twin.Metadata, route.DisplayName)
                : original)];
        }
    }

    /// <summary>Call it once all endpoints are mapped, and before the pipeline is built.</summary>
    public static void Install(IEndpointRouteBuilder routes, IReadOnlyList<string> prefixes)
    {
        foreach (var source in routes.DataSources.ToList())
        {
            var completing = new CompletingDataSource(source, prefixes, routes.ServiceProvider);
            if (source.Endpoints.OfType<RouteEndpoint>().Any(completing.Needs))
            {
                routes.DataSources.Remove(source);
                routes.DataSources.Add(completing);
            }
        }
    }

    public override IChangeToken GetChangeToken() => source.GetChangeToken();

    private bool Needs(RouteEndpoint endpoint) =>
        PrefixMarker.MayLieBelow(endpoint, prefixes)
        && (_validation.IsMissingFrom(endpoint.Metadata) || StreamFilters.IsMissingFrom(endpoint.Metadata));
}
