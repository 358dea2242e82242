using System.Net.Http.Headers;
using Microsoft.Extensions.Primitives;
using Microsoft.Net.Http.Headers;
using Yarp.ReverseProxy.Forwarder;

namespace Twinwire.Host;

/// <summary>What changes in the headers on the way to an upstream and back. All others pass, credentials included.</summary>
internal sealed class HeaderRewriter(Exchange exchange) : HttpTransformer
{
    private const string Bearer = "Bearer ";

    // An upstream trusts those from Forwarded on, and X-Forwarded-*, to come from its proxy, so a caller must not set them.
    private static readonly string[] NotForwarded =
    [
        "Host", "Accept-Encoding", "Idempotency-Resend", "Forwarded", "X-Real-IP", "X-Original-URL", "X-Rewrite-URL", "Proxy",
    ];

    public override async ValueTask TransformRequestAsync(
        HttpContext httpContext, HttpRequestMessage proxyRequest, string destinationPrefix, CancellationToken cancellationToken)
    {
        await base.TransformRequestAsync(httpContext, proxyRequest, destinationPrefix, cancellationToken);
        proxyRequest.RequestUri = exchange.Address;

        var (request, headers) = (httpContext.Request, proxyRequest.Headers);
        foreach (var name in request.Headers.Keys.Where(IsNotForwarded))
        {
            headers.Remove(name);
        }

        var address = httpContext.Connection.RemoteIpAddress;
        address = address?.IsIPv4MappedToIPv6 == true ? address.MapToIPv4() : address;
        headers.TryAddWithoutValidation("X-Forwarded-For", address?.ToString());
        headers.TryAddWithoutValidation("X-Forwarded-Host", request.Host.ToUriComponent());
        headers.TryAddWithoutValidation("X-Forwarded-Proto", request.Scheme);
        if (exchange.Upstream.TokenHeader is { } header)
        {
            MoveToken(request, headers, header);
        }
    }

    public override async ValueTask<bool> TransformResponseAsync(
        HttpContext httpContext, HttpResponseMessage? proxyResponse, CancellationToken cancellationToken)
    {
        if (proxyResponse is null)
        {
            return false;
        }

        await base.TransformResponseAsync(httpContext, proxyResponse, cancellationToken);
        var headers = httpContext.Response.Headers;
        var links = new LinkRewriter(exchange.Upstream, httpContext.Request);
        Rewrite(headers, HeaderNames.Location, links.Url);
        Rewrite(headers, HeaderNames.ContentLocation, links.Url);
        Rewrite(headers, HeaderNames.Link, links.Links);
        Rewrite(headers, HeaderNames.SetCookie, links.Cookie);
        if (exchange.Settings.Server.AllowedOrigins.Length > 0)
        {
            ReplaceCors(httpContext.Request, headers);
        }

        return true;
    }

    private static bool IsNotForwarded(string header)
    {
        // CGI and its heirs cannot tell an underscore from a dash. An upstream that echoes headers would send a signal back.
        var name = header.Replace('_', '-');
        return NotForwarded.Contains(name, StringComparer.OrdinalIgnoreCase) || SignalHeaders.IsSignal(name)
            || name.StartsWith("X-Forwarded-", StringComparison.OrdinalIgnoreCase);
    }

    private static void MoveToken(HttpRequest request, HttpRequestHeaders headers, string header)
    {
        if (request.Headers.Authorization is [{ } value] && value.StartsWith(Bearer, StringComparison.OrdinalIgnoreCase))
        {
            headers.Remove(HeaderNames.Authorization);
            headers.Remove(header);
            headers.TryAddWithoutValidation(header, value[Bearer.Length..]);
        }
    }

    private static void Rewrite(IHeaderDictionary headers, string name, Func<string, string> rewrite)
    {
        if (headers.TryGetValue(name, out var values))
        {
            headers[name] = new StringValues([.. values.Select(value => rewrite(value!))]);
        }
    }

    /// <summary>
    /// The gateway's list is then the only policy. A page may read by HTTP every header that the socket shows it.
    /// </summary>
    private static void ReplaceCors(HttpRequest request, IHeaderDictionary headers)
    {
        var theirs = headers.Keys.Where(key => key.StartsWith("Access-Control-", StringComparison.OrdinalIgnoreCase));
        foreach (var name in theirs.ToList())
        {
            headers.Remove(name);
        }

        if (request.Headers.Origin.Count > 0)
        {
            headers.AccessControlExposeHeaders = string.Join(", ", headers.Keys);
        }

        if (!headers.GetCommaSeparatedValues(HeaderNames.Vary).Contains(HeaderNames.Origin))
        {
            headers.Append(HeaderNames.Vary, HeaderNames.Origin);
        }
    }
}
