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

    /// <summary>Each prefix as a path without a trailing slash, so that the root's is empty.</summary>
    public IEnumerable<string> All => _prefixes.Select(PathOf).Distinct().Order(StringComparer.Ordinal);

    public static Prefixes Of(IServiceProvider services) =>
        new(services.GetRequiredService<EndpointDataSource>().Endpoints.OfType<RouteEndpoint>());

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
    public string? Below(RoutePattern route) => Split(route)?.Path;

    /// <summary>The route's prefix and the part below it, or null if it lies below none.</summary>
    public (string Prefix, string Path)? Split(RoutePattern route)
    {
        var segments = SegmentsOf(route);
        var found = Array.Find(
            _prefixes, prefix => segments.Take(prefix.Length).SequenceEqual(prefix, StringComparer.OrdinalIgnoreCase));
        return found is null ? null : (PathOf(found), string.Join('/', segments[found.Length..]));
    }

    private static string PathOf(string[] segments) => string.Concat(segments.Select(segment => $"/{segment}"));
}
