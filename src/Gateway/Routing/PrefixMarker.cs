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
}
