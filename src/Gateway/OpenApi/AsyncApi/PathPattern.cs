using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Routing.Patterns;

namespace Twinwire.OpenApi;

/// <summary>Writes the regular expression for the <c>path</c> of a frame that is meant for one route.</summary>
internal static partial class PathPattern
{
    private const string Text = "[^/?]+";

    public static string Of(GatewayOperation facts)
    {
        var segments = facts.Route.PathSegments.Skip(facts.Prefix.Count(character => character == '/'))
            .Select((segment, index) => Of(segment, slash: index == 0 ? "" : "/"));
        return $@"^/?{string.Concat(segments)}/?(\?.*)?$";
    }

    private static string Of(RoutePatternPathSegment segment, string slash) => segment.Parts switch
    {
        [RoutePatternParameterPart { IsCatchAll: true }] => $"({slash}[^?]*)?",
        [RoutePatternParameterPart { IsOptional: true } or RoutePatternParameterPart { Default: not null }] =>
            $"({slash}{Text})?",
        var parts => slash + string.Concat(parts.Select(Of)),
    };

    private static string Of(RoutePatternPart part) => part switch
    {
        RoutePatternLiteralPart literal => Special().Replace(literal.Content, found => found.Value is "." ? @"\." : Text),
        RoutePatternParameterPart { IsOptional: false } => Text,

        // The optional end of {name}.{extension?}, which the parameter before it covers.
        _ => "",
    };

    /// <summary>A full stop, or characters that may come percent-encoded.</summary>
    [GeneratedRegex(@"\.|[^A-Za-z0-9._~-]+")]
    private static partial Regex Special();
}
