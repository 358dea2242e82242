using Microsoft.AspNetCore.Routing.Patterns;
using Twinwire.Routing;

namespace Twinwire.OpenApi;

/// <summary>Tells which routes belong to a gateway. One that merely could match, such as <c>/{**page}</c>, does not.</summary>
internal sealed class Prefixes(IEnumerable<RouteEndpoint> endpoints)
{
    private readonly string[][] _prefixes =
    [
        .. endpoints.Where(endpoint => endpoint.Metadata.GetMetadata<PrefixMarker>()?.IsSocket == true)
            .Select(socket => PrefixMarker.PrefixOf(socket).Split('/', StringSplitOptions.RemoveEmptyEntries))
            .OrderByDescending(prefix => prefix.Length),
    ];

    /// <summary>The route's segments, without constraints, defaults or wildcard marks.</summary>
    public static string[] SegmentsOf(RoutePattern route) =>
    [
        .. route.PathSegments.Select(segment => string.Concat(segment.Parts.Select(part => part switch
        {
            RoutePatternParameterPart parameter => $"{{{parameter.Name}}}",
            RoutePatternSeparatorPart separator => separator.Content,
            _ => ((RoutePatternLiteralPart)part).Content,
        }))),
    ];

    /// <summary>The part of the route below its prefix, or null if it lies below none.</summary>
    public string? Below(RoutePattern route)
    {
        var segments = SegmentsOf(route);
        var found = Array.Find(
            _prefixes, prefix => segments.Take(prefix.Length).SequenceEqual(prefix, StringComparer.OrdinalIgnoreCase));
        return found is null ? null : string.Join('/', segments[found.Length..]);
    }
}
