namespace Twinwire.Connections;

/// <summary>How far the page that opens a socket is trusted.</summary>
internal enum OriginTrust
{
    Refused,

    /// <summary>It may connect, but not with the credentials that its browser attaches.</summary>
    TokenOnly,
    Trusted,
}

/// <summary>CORS does not govern sockets: without this check, any page could act with a visitor's cookie.</summary>
internal static class OriginPolicy
{
    private const int LongestLoggedOrigin = 200;

    public static OriginTrust Judge(HttpRequest request, GatewayOptions options)
    {
        // Only browsers send the header, and only they attach credentials that the caller does not hold.
        if ((string?)request.Headers.Origin is not { } origin
            || options.AllowedOrigins.Contains(origin) || IsOwn(origin, request))
        {
            return OriginTrust.Trusted;
        }

        return options.AllowedOrigins.Contains("*") ? OriginTrust.TokenOnly : OriginTrust.Refused;
    }

    public static string Printable(HttpRequest request) =>
        string.Concat(request.Headers.Origin.ToString().Take(LongestLoggedOrigin).Select(c => c is > ' ' and <= '~' ? c : '?'));

    /// <summary>An https page counts as the server's own on a plain request too, because a proxy may have ended TLS.</summary>
    private static bool IsOwn(string origin, HttpRequest request) =>
        Uri.TryCreate(origin, UriKind.Absolute, out var page)
        && (page.Scheme == Uri.UriSchemeHttps || (page.Scheme == Uri.UriSchemeHttp && !request.IsHttps))
        && Uri.TryCreate($"{page.Scheme}://{request.Host.Value}", UriKind.Absolute, out var server)
        && page.Authority.Equals(server.Authority, StringComparison.OrdinalIgnoreCase);
}
