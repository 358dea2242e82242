using System.Collections.Frozen;
using System.Net;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.Primitives;
using Microsoft.Net.Http.Headers;

namespace Twinwire.Dispatch;

/// <summary>
/// Where a client's in-process requests come from: its handshake as the server received it, before any middleware changed
/// it. Each request replays these facts, so forwarding, path bases and authentication run on them afresh.
/// </summary>
internal sealed record RequestOrigin
{
    // These describe the handshake itself rather than its sender.
    private static readonly FrozenSet<string> NotReplayed = FrozenSet.Create(
        StringComparer.OrdinalIgnoreCase,
        "Accept", "Accept-Encoding", "Baggage", "Cache-Control", "Connection", "Content-Encoding", "Content-Length",
        "Content-Type", "Expect", "Idempotency-Key", "If-Match", "If-Modified-Since", "If-None-Match", "If-Range",
        "If-Unmodified-Since", "Keep-Alive", "Last-Event-ID", "Pragma", "Range", "TE", "Traceparent", "Tracestate",
        "Transfer-Encoding", "Upgrade");

    // These say where a request comes from and goes to, and never who sent it. The last is how IIS vouches for a request.
    private static readonly FrozenSet<string> Impersonal = FrozenSet.Create(
        StringComparer.OrdinalIgnoreCase,
        "Accept-Language", "Forwarded", "Host", "Origin", "User-Agent", "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Port",
        "X-Forwarded-Prefix", "X-Forwarded-Proto", "X-Real-IP", "MS-ASPNETCORE-TOKEN");

    public required string Protocol { get; init; }

    public required string Scheme { get; init; }

    public required string PathBase { get; init; }

    /// <summary>The handshake's path without a trailing slash. Requests stay below it.</summary>
    public required string Root { get; init; }

    public required KeyValuePair<string, StringValues>[] Headers { get; init; }

    public required string ConnectionId { get; init; }

    public IPAddress? RemoteAddress { get; init; }

    public int RemotePort { get; init; }

    public IPAddress? LocalAddress { get; init; }

    public int LocalPort { get; init; }

    public X509Certificate2? ClientCertificate { get; init; }

    /// <summary>The socket that the requests come by, if they come by one. Dispatch only passes it along.</summary>
    public object? Sender { get; set; }

    public static RequestOrigin Capture(HttpContext context)
    {
        var (request, connection) = (context.Request, context.Connection);
        return new RequestOrigin
        {
            Protocol = request.Protocol,
            Scheme = request.Scheme switch { "ws" => "http", "wss" => "https", var scheme => scheme },
            PathBase = request.PathBase.Value ?? "",
            Root = request.Path.Value?.TrimEnd('/') ?? "",
            Headers = [.. request.Headers.Where(header => IsReplayed(header.Key))],
            ConnectionId = connection.Id,
            RemoteAddress = connection.RemoteIpAddress,
            RemotePort = connection.RemotePort,
            LocalAddress = connection.LocalIpAddress,
            LocalPort = connection.LocalPort,
            ClientCertificate = context.Features.Get<ITlsConnectionFeature>()?.ClientCertificate,
        };
    }

    public bool Has(string header) => Headers.Any(pair => IsNamed(pair, header));

    public RequestOrigin WithToken(string token) => this with
    {
        Headers =
        [
            .. Headers.Where(pair => !IsNamed(pair, HeaderNames.Authorization)),
            new(HeaderNames.Authorization, $"Bearer {token}"),
        ],
    };

    /// <summary>
    /// Leaves out what a browser attaches by itself, whichever page opened the socket. Dropping the cookie is not enough: a proxy
    /// may have turned it into an identity header of any name.
    /// </summary>
    public RequestOrigin WithoutAmbientCredentials() => this with
    {
        Headers = [.. Headers.Where(pair => Impersonal.Contains(pair.Key))],
        ClientCertificate = null,
    };

    /// <summary>Prints no header, since they hold credentials.</summary>
    public override string ToString() => ConnectionId;

    private static bool IsNamed(KeyValuePair<string, StringValues> header, string name) =>
        header.Key.Equals(name, StringComparison.OrdinalIgnoreCase);

    private static bool IsReplayed(string header) =>
        !NotReplayed.Contains(header)
        && !header.StartsWith(':')
        && !header.StartsWith("Sec-WebSocket-", StringComparison.OrdinalIgnoreCase);
}
