using Microsoft.AspNetCore.Routing.Patterns;

namespace Twinwire.Routing;

/// <summary>
/// Metadata of the gateway's own two endpoints: the socket, and a catch-all that only shows where the prefix reaches.
/// </summary>
internal sealed record PrefixMarker(bool IsSocket)
{
    /// <summary>The whole prefix, enclosing groups included, without a trailing slash.</summary>
    public static string PrefixOf(RouteEndpoint marker) => string.Concat(marker.RoutePattern.PathSegments
        .Select(segment => segment.Parts[0])
        .OfType<RoutePatternLiteralPart>()
        .Select(literal => $"/{literal.Content}"));

    /// <summary>A route parameter may match a prefix too, which only a request can settle.</summary>
    public static bool MayLieBelow(RouteEndpoint endpoint, IEnumerable<string> prefixes) => prefixes.Any(prefix =>
        prefix.Split('/', StringSplitOptions.RemoveEmptyEntries)
            .Zip(endpoint.RoutePattern.PathSegments)
            .All(pair => pair.Second.Parts is not [RoutePatternLiteralPart literal]
                || literal.Content.Equals(pair.First, StringComparison.OrdinalIgnoreCase)));
}
