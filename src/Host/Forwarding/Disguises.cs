using System.Buffers;
using Microsoft.AspNetCore.Routing.Patterns;

namespace Twinwire.Host;

/// <summary>
/// Finds a path that escapes a route's rules by its spelling. To the gateway a//b, a%2Fb and a/b;c are not a/b, but to many
/// servers they are. Such paths have honest uses, so only one that would gain by the difference is refused.
/// </summary>
internal static class Disguises
{
    private static readonly SearchValues<string> Signs = SearchValues.Create(["//", "%", "\\", ";"], StringComparison.Ordinal);

    public static bool EscapesItsRoute(PathString path, Route routed, Settings settings) =>
        path.Value is { } text && text.AsSpan().ContainsAny(Signs) && ReadingsOf(text)
            .Any(segments => IsLaxer(routed, settings.Routes.First(route => Matches(route.Pattern, segments))));

    private static IEnumerable<string[]> ReadingsOf(string path)
    {
        foreach (var segments in new[] { path.Split('/'), Uri.UnescapeDataString(path).Split('/', '\\') })
        {
            yield return [.. segments.Where(IsNamed)];
            yield return [.. segments.Select(segment => segment.Split(';')[0]).Where(IsNamed)];
        }

        static bool IsNamed(string segment) => segment is not ("" or ".");
    }

    private static bool Matches(RoutePattern pattern, string[] segments)
    {
        var takesRest = pattern.Parameters is [.., { IsCatchAll: true }];
        var count = pattern.PathSegments.Count - (takesRest ? 1 : 0);
        return (takesRest ? segments.Length >= count : segments.Length == count)
            && pattern.PathSegments.Zip(segments).All(pair => pair.First.Parts is not [RoutePatternLiteralPart literal]
                || literal.Content.Equals(pair.Second, StringComparison.OrdinalIgnoreCase));
    }

    private static bool IsLaxer(Route routed, Route meant) =>
        (routed.IsAnonymous && !meant.IsAnonymous) || (routed.IsShared && !meant.IsShared) || (routed.IsLive && !meant.IsLive)
        || (meant.RateLimit is not null && meant.RateLimit != routed.RateLimit);
}
