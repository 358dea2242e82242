namespace Twinwire.Client;

/// <summary>A place below the prefix, as each wire writes it.</summary>
internal sealed record Target(Uri Url, string Path)
{
    /// <summary>The path without its query, which may hold what should not be logged.</summary>
    public override string ToString() => Path.Split('?', 2)[0];
}

/// <summary>Turns names into addresses. Requests carry the token, so no name may lead outside the prefix.</summary>
internal sealed class GatewayAddress
{
    private readonly Uri _root;

    public GatewayAddress(Uri url)
    {
        ArgumentNullException.ThrowIfNull(url);
        if (!url.IsAbsoluteUri || url.Scheme is not ("http" or "https" or "ws" or "wss") || url.UserInfo.Length > 0)
        {
            throw new ArgumentException(
                "The gateway's URL must be absolute, as in https://example.com/api, and hold no user name.", nameof(url));
        }

        var secure = url.Scheme is "https" or "wss" ? "s" : "";
        var prefix = url.Authority + url.AbsolutePath.TrimEnd('/');
        _root = new Uri($"http{secure}://{prefix}/");

        // The promise of a greeting makes the server wait for the token before it runs hooks.
        Socket = new Uri($"ws{secure}://{prefix}{(url.Query.Length > 1 ? url.Query + "&" : "?")}hello");
    }

    public Uri Socket { get; }

    public Target Resolve(string name, string query = "")
    {
        ArgumentNullException.ThrowIfNull(name);
        if (!StaysBelow(name))
        {
            throw new ArgumentException(
                "A name is a path below the gateway's prefix. It cannot be a URL or hold dot segments, '\\', '#' or control "
                + "characters. Pass values through Uri.EscapeDataString.",
                nameof(name));
        }

        var separator = query.Length == 0 ? "" : name.Contains('?') ? "&" : "?";

        // Joined as text: resolving the name as a relative URL would let it replace the host.
        var url = new Uri(_root.AbsoluteUri + name.TrimStart('/') + separator + query);
        return new Target(url, url.PathAndQuery[_root.AbsolutePath.Length..]);
    }

    /// <summary>Returns null for a URL that is not certain to lie below the prefix.</summary>
    public Target? Locate(Uri? url) =>
        url is { IsAbsoluteUri: true }
        && (url.Scheme, url.Host, url.Port) == (_root.Scheme, _root.Host, _root.Port)
        && url.PathAndQuery.StartsWith(_root.AbsolutePath, StringComparison.Ordinal)
        && url.PathAndQuery[_root.AbsolutePath.Length..] is not ['/', ..] and var name
        && StaysBelow(name)
            ? new Target(url, name)
            : null;

    private static bool StaysBelow(string name)
    {
        var path = name.Split('?', 2)[0];
        return !name.Any(c => char.IsControl(c) || c == '#')
            && !path.Contains('\\') && !path.Contains("://") && !HasDotSegment(path);
    }

    // Some proxies decode slashes, or drop path parameters, before they resolve dots.
    private static bool HasDotSegment(string path) =>
        Uri.UnescapeDataString(path).Split('/', '\\').Any(segment => segment.Split(';')[0].Trim() is "." or "..");
}
