using System.Text.RegularExpressions;

namespace Twinwire.Host;

/// <summary>
/// Turns an upstream's addresses in response headers into the gateway's, so that a caller does not go around it.
/// </summary>
internal sealed partial class LinkRewriter(Upstream upstream, HttpRequest request)
{
    public string Url(string url)
    {
        if (Parts().Match(url) is not { Success: true } match)
        {
            return url;
        }

        var (origin, path, tail) = (match.Groups["origin"].Value, match.Groups["path"].Value, match.Groups["tail"].Value);
        if ((origin.Length == 0 ? path.Length == 0 : !IsUpstream(origin)) || upstream.ToGatewayPath(path) is not { } own)
        {
            return url;
        }

        // A path that begins with two slashes would name a host.
        var needsOrigin = origin.Length > 0 || own is ['/', '/' or '\\', ..];
        var start =
            (needsOrigin ? $"{request.Scheme}://{request.Host.ToUriComponent()}" : "") + request.PathBase.ToUriComponent();
        return start + (own.Length == 0 ? "/" : own) + tail;
    }

    public string Links(string header) => Bracketed().Replace(header, match => Url(match.Value));

    public string Cookie(string header)
    {
        var parts = header.Split(';');
        return string.Join(';', parts.Skip(1).Select(Attribute).OfType<string>().Prepend(parts[0]));
    }

    private string? Attribute(string attribute)
    {
        var (name, value) = attribute.Split('=', 2, StringSplitOptions.TrimEntries) is [var key, var text]
            ? (key, text)
            : ("", "");
        if (name.Equals("Domain", StringComparison.OrdinalIgnoreCase))
        {
            // A browser refuses a cookie whose domain does not cover the gateway's host.
            return $".{request.Host.Host}".EndsWith($".{value.TrimStart('.')}", StringComparison.OrdinalIgnoreCase)
                ? attribute
                : null;
        }

        // The root stays as it is, because only such a cookie reaches the socket's handshake.
        if (!name.Equals("Path", StringComparison.OrdinalIgnoreCase) || value is not ['/', _, ..])
        {
            return attribute;
        }

        var coversAll = $"{upstream.BasePath}/".StartsWith($"{value.TrimEnd('/')}/", StringComparison.Ordinal);
        var own = coversAll ? upstream.Prefix.ToUriComponent() : upstream.ToGatewayPath(value);
        var path = request.PathBase.ToUriComponent() + own;
        return own is null ? attribute : $" Path={(path.Length == 0 ? "/" : path)}";
    }

    /// <summary>Whatever the scheme: a service that believes X-Forwarded-Proto puts the gateway's before its own host.</summary>
    private bool IsUpstream(string origin) =>
        Uri.TryCreate(upstream.Url, origin, out var url)
            && url.Authority.Equals(upstream.Url.Authority, StringComparison.OrdinalIgnoreCase);

    [GeneratedRegex("^(?<origin>(https?:)?//[^/?#]*)?(?<path>/[^?#]*)?(?<tail>[?#].*)?$", RegexOptions.IgnoreCase)]
    private static partial Regex Parts();

    [GeneratedRegex("(?<=<)[^<>]*(?=>)")]
    private static partial Regex Bracketed();
}
