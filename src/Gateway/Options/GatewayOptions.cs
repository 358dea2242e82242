using System.Security.Claims;

namespace Twinwire;

/// <summary>
/// The gateway's settings. Every size and count must be at least 1, and every duration between 1 ms and 30 days.
/// </summary>
public sealed class GatewayOptions
{
    private const int KiB = 1024;
    private const int MiB = 1024 * KiB;

    /// <summary>
    /// The largest incoming socket message. A larger one gets 413; 16 times this closes the socket. Default 1 MiB.
    /// </summary>
    public int MaxMessageBytes { get; set; } = MiB;

    /// <summary>The body size, in bytes, above which clients send requests and read results by HTTP. Default 64 KiB.</summary>
    public int MaxSocketLength { get; set; } = 64 * KiB;

    /// <summary>How deeply the JSON body of a socket message may nest. A deeper one gets 400. Default 64.</summary>
    public int MaxJsonDepth { get; set; } = 64;

    /// <summary>The largest reply or snapshot that is held in memory for a socket. Default 16 MiB.</summary>
    public int MaxReplyBytes { get; set; } = 16 * MiB;

    /// <summary>How many calls one connection may have in progress. Further ones get 429. Default 256.</summary>
    public int MaxCallsPerConnection { get; set; } = 256;

    /// <summary>How many subscriptions one connection may hold. Further ones get 429. Default 1,000.</summary>
    public int MaxSubscriptionsPerConnection { get; set; } = 1000;

    /// <summary>How many rooms one connection may be in. Joining a further one gives 429. Default 1,000.</summary>
    public int MaxRoomsPerConnection { get; set; } = 1000;

    /// <summary>How many sockets this server keeps open. Further handshakes get 503. Default 100,000.</summary>
    public int MaxConnections { get; set; } = 100_000;

    /// <summary>How many of them may be anonymous. Further ones are closed with 1013. Default 100,000.</summary>
    public int MaxAnonymousConnections { get; set; } = 100_000;

    /// <summary>
    /// If set, a socket that goes this long without valid credentials is closed, and no broadcast reaches it meanwhile.
    /// Default: anonymous sockets may stay.
    /// </summary>
    public TimeSpan? AuthenticateWithin { get; set; }

    /// <summary>How long a call to a client waits for its answer, unless the call says otherwise. Default 30 seconds.</summary>
    public TimeSpan ClientCallTimeout { get; set; } = TimeSpan.FromSeconds(30);

    /// <summary>
    /// The bytes of bodies, replies and patch bases held for one connection before its new work waits. Default 32 MiB.
    /// </summary>
    public long MaxBytesPerConnection { get; set; } = 32 * MiB;

    /// <summary>The silence after which a client is pinged. Default 15 seconds.</summary>
    public TimeSpan PingAfter { get; set; } = TimeSpan.FromSeconds(15);

    /// <summary>The silence, or the stall in writing, after which a connection is dropped. Default 45 seconds.</summary>
    public TimeSpan DeadAfter { get; set; } = TimeSpan.FromSeconds(45);

    /// <summary>How long a handshake's cookie is replayed before the client is made to reconnect. Default 1 hour.</summary>
    public TimeSpan MaxCookieAge { get; set; } = TimeSpan.FromHours(1);

    /// <summary>How many snapshot reads run at once on this server. Further ones wait their turn. Default 32.</summary>
    public int MaxConcurrentRefreshes { get; set; } = 32;

    /// <summary>
    /// How many snapshot reads a second one connection may cause with <c>sync</c> and <c>auth</c> messages, which no rate
    /// limiter sees. Past five seconds' worth they are delayed. Default 200.
    /// </summary>
    public int MaxRereadsPerSecond { get; set; } = 200;

    /// <summary>How long one snapshot read may take before it is cancelled and retried. Default 30 seconds.</summary>
    public TimeSpan RefreshTimeout { get; set; } = TimeSpan.FromSeconds(30);

    /// <summary>How long a write's reply waits for the caller's own snapshots to show it. Default 2 seconds.</summary>
    public TimeSpan SyncTimeout { get; set; } = TimeSpan.FromSeconds(2);

    /// <summary>How long the reply to a keyed write is kept for repeats. Default 1 hour.</summary>
    public TimeSpan IdempotencyRetention { get; set; } = TimeSpan.FromHours(1);

    /// <summary>How long a keyed write runs on after its link was lost, before its token fires. Default 2 minutes.</summary>
    public TimeSpan AbandonedWriteTimeout { get; set; } = TimeSpan.FromMinutes(2);

    /// <summary>
    /// The bytes of keys and replies that this node keeps. The oldest go first, and a reply above a sixteenth of this is not
    /// kept. Default 64 MiB.
    /// </summary>
    public long MaxIdempotencyBytes { get; set; } = 64 * MiB;

    /// <summary>
    /// How long the backplane, or another node, may take to answer before it is done without. Default 2 seconds.
    /// </summary>
    public TimeSpan BackplaneTimeout { get; set; } = TimeSpan.FromSeconds(2);

    /// <summary>The silence after which another node counts as dead. Set it alike on all nodes. Default 10 seconds.</summary>
    public TimeSpan NodeTimeout { get; set; } = TimeSpan.FromSeconds(10);

    /// <summary>
    /// Whether to compress socket messages for clients that offer it. It costs memory for each socket, and sizes can give away
    /// a secret that shares a frame with text that an attacker chose. Default false.
    /// </summary>
    public bool DangerousEnableCompression { get; set; }

    /// <summary>
    /// The origins, besides the server's own, whose pages may open the socket, such as <c>https://app.example.com</c>.
    /// <c>*</c> admits any other page too, but without the credentials that its browser attaches: of its handshake's
    /// headers only host, origin, language, user agent and the standard forwarding ones reach the application.
    /// </summary>
    public ICollection<string> AllowedOrigins { get; } = new HashSet<string>(StringComparer.OrdinalIgnoreCase);

    /// <summary>
    /// The request headers that a socket message may set. Never add one that a proxy in front of the server asserts.
    /// </summary>
    public ICollection<string> AllowedHeaders { get; } = new HashSet<string>(StringComparer.OrdinalIgnoreCase)
    {
        "Accept", "Accept-Language", "Baggage", "Cache-Control", "Content-Language", "Content-Type", "Idempotency-Key",
        "Idempotency-Resend",
        "If-Match", "If-Modified-Since", "If-None-Match", "If-Range", "If-Unmodified-Since", "Prefer", "Range",
        "Traceparent", "Tracestate", "User-Agent", "X-Correlation-Id", "X-Request-Id",
    };

    /// <summary>
    /// Where Swagger UI and the API's documents are served to anyone, or null for nowhere.
    /// Default: <c>/swagger</c> in the Development environment, and null in any other.
    /// </summary>
    public string? SwaggerPath { get; set; }

    /// <summary>
    /// The folder below each prefix that serves <c>twinwire.js</c> and <c>twinwire.full.js</c>, or null for nowhere.
    /// Default <c>/</c>, the prefix itself.
    /// </summary>
    public string? ScriptPath { get; set; } = "/";

    /// <summary>Tells users apart. Default: the name identifier claim, else <c>sub</c>, else the identity's name.</summary>
    public Func<ClaimsPrincipal, string?> UserId { get; set; } = user =>
        user.FindFirstValue(ClaimTypes.NameIdentifier) ?? user.FindFirstValue("sub") ?? user.Identity?.Name;

    internal string? IdOf(ClaimsPrincipal? user) => user?.Identity?.IsAuthenticated == true ? UserId(user) : null;
}
