using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http.Features;

namespace Twinwire.Host;

/// <summary>
/// Works out a request's URL at its upstream. The caller has a say in what follows the base path, and nothing else.
/// </summary>
internal static partial class UpstreamAddress
{
    private static readonly UriCreationOptions AsWritten = new() { DangerousDisablePathAndQueryCanonicalization = true };

    /// <summary>Null if the upstream might take the path to lead out of its route or its base path.</summary>
    public static Uri? Of(HttpContext context, Upstream upstream)
    {
        var request = context.Request;
        var segments = EscapedPath(context).Split('/');
        var skipped = 1 + (upstream.Prefix.Value?.Count('/') ?? 0);
        var rest = string.Concat(segments.Skip(skipped).Select(segment => $"/{segment}"));

        // Servers differ in whether they decode before they split, and in what they split at.
        if (Uri.UnescapeDataString(Uri.UnescapeDataString(rest)).Split('/', '\\').Any(segment => segment.Split(';')[0] == ".."))
        {
            return null;
        }

        var path = upstream.BasePath + rest is { Length: > 0 } joined ? joined : "/";
        return new Uri(upstream.Origin + Escape(path) + Escape(request.QueryString.Value ?? ""), AsWritten);
    }

    /// <summary>
    /// The path as the caller wrote it, if that is what was routed. The decoded one cannot tell %252F from %2F.
    /// </summary>
    private static string EscapedPath(HttpContext context)
    {
        var written = context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget.Split('?')[0];
        return written.StartsWith('/') && PathString.FromUriComponent(written).Value == context.Request.Path.Value
            ? written
            : context.Request.Path.ToUriComponent();
    }

    /// <summary>A socket message may hold what a request line may not.</summary>
    private static string Escape(string text) => NotInUrls().Replace(text, match => Uri.EscapeDataString(match.Value));

    [GeneratedRegex("""(?:[^!-~]|["#<>\\])+""")]
    private static partial Regex NotInUrls();
}
