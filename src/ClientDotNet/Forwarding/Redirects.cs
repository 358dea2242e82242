namespace Twinwire.Client;

/// <summary>Follows a redirect as the platform's handlers would, had it come through them.</summary>
internal static class Redirects
{
    private const int DefaultLimit = 50;

    /// <summary>How many redirects a chain of handlers follows. No chain stands for the default one.</summary>
    public static int LimitOf(HttpMessageHandler? handler) => handler switch
    {
        null => DefaultLimit,
        DelegatingHandler outer => LimitOf(outer.InnerHandler),
        HttpClientHandler { AllowAutoRedirect: true } general =>
            OperatingSystem.IsBrowser() ? DefaultLimit : general.MaxAutomaticRedirections,
        _ when !OperatingSystem.IsBrowser() && handler is SocketsHttpHandler { AllowAutoRedirect: true } sockets =>
            sockets.MaxAutomaticRedirections,
        _ => 0,
    };

    /// <summary>Turns a request into the one that its response asks for, if it asks for one.</summary>
    public static bool TryFollow(HttpRequestMessage request, HttpResponseMessage response)
    {
        var (status, from) = ((int)response.StatusCode, request.RequestUri!);
        if (status is not (300 or 301 or 302 or 303 or 307 or 308)
            || !Uri.TryCreate(from, response.Headers.Location, out var to)
            || (to.Scheme != Uri.UriSchemeHttps && to.Scheme != from.Scheme))
        {
            return false;
        }

        request.RequestUri = to.Fragment.Length == 0 && from.Fragment.Length > 0 ? new Uri(to, from.Fragment) : to;
        request.Headers.Authorization = null;
        if (status == 303 ? request.Method != HttpMethod.Head : status < 303 && request.Method == HttpMethod.Post)
        {
            (request.Method, request.Content) = (HttpMethod.Get, null);
            request.Headers.TransferEncodingChunked = null;
        }

        return true;
    }
}
