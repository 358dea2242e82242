using System.Net;

namespace Twinwire.Client;

/// <summary>
/// Prepares the handler that both wires go through, which is how they come to share cookies, proxy and certificates.
/// </summary>
internal static class HttpHandlers
{
    public static HttpMessageHandler CreateDefault() => OperatingSystem.IsBrowser()
        ? new HttpClientHandler { AllowAutoRedirect = false }
        : new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            AutomaticDecompression = DecompressionMethods.All,

            // A client lives as long as its application, and has to notice when DNS changes.
            PooledConnectionLifetime = TimeSpan.FromMinutes(5),
        };

    /// <summary>The socket cannot follow a redirect, and following one by HTTP could repeat a write elsewhere.</summary>
    public static HttpMessageHandler WithoutRedirects(HttpMessageHandler handler)
    {
        var last = handler;
        while (last is DelegatingHandler { InnerHandler: { } inner })
        {
            last = inner;
        }

        try
        {
            if (last is HttpClientHandler { AllowAutoRedirect: true } general)
            {
                general.AllowAutoRedirect = false;
            }
            else if (!OperatingSystem.IsBrowser() && last is SocketsHttpHandler { AllowAutoRedirect: true } sockets)
            {
                sockets.AllowAutoRedirect = false;
            }
        }
        catch (InvalidOperationException cause)
        {
            throw new ArgumentException(
                "The HttpMessageHandler is already in use and follows redirects. Set its AllowAutoRedirect to false.", cause);
        }

        return handler;
    }
}
