using System.Net.WebSockets;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using Polly;
using Twinwire.Client;

namespace Twinwire;

/// <summary>Settings of a <see cref="GatewayClient"/>. They are read once, when it is made.</summary>
public sealed class GatewayClientOptions
{
    /// <summary>
    /// Gives the bearer token, or null to be anonymous. It is asked before each attempt to connect, ahead of the token's expiry,
    /// and after a 401. It must not make calls through this client, because those wait for it.
    /// </summary>
    public Func<CancellationToken, ValueTask<string?>>? Token { get; set; }

    /// <summary>
    /// What the client says about itself on each connection, such as its version. The server takes up to 4,096 characters.
    /// </summary>
    public IReadOnlyDictionary<string, string>? Parameters { get; set; }

    /// <summary>
    /// Runs once, before the client starts to connect. Listeners and handlers that are added here are sure to be in time for
    /// what the server sends at once, such as a connected hook's call. It must not be async.
    /// </summary>
    public Action<GatewayClient>? Setup { get; set; }

    /// <summary>
    /// Gets each message of a type that this version does not know, in order with events. It must not be async.
    /// </summary>
    public Action<JsonElement>? OnUnknownMessage { get; set; }

    /// <summary>
    /// How long a call or the token callback may take, and a snapshot's download may stall. The default is 30 seconds.
    /// It must be positive, or <see cref="System.Threading.Timeout.InfiniteTimeSpan"/>.
    /// </summary>
    public TimeSpan Timeout { get; set; } = TimeSpan.FromSeconds(30);

    /// <summary>
    /// The largest request body, in bytes, that goes by the socket. The default is the server's. It cannot be negative.
    /// </summary>
    public int? MaxSocketLength { get; set; }

    /// <summary>
    /// Paces attempts to connect, the first included. Losing a connection counts as a failure, and the pipeline is run afresh
    /// once a connection has stayed up for five seconds. If it gives up, the client closes. The default retries without end, with
    /// jittered delays that start near half a second and double up to 15 seconds.
    /// </summary>
    public ResiliencePipeline? Reconnect { get; set; }

    /// <summary>
    /// How bodies are written and read. The default is <see cref="JsonSerializerDefaults.Web"/>. Where reflection is off, pass
    /// the options of a source-generated context.
    /// </summary>
    public JsonSerializerOptions? JsonSerializerOptions { get; set; }

    /// <summary>The clock for timeouts, heartbeats and the default backoff.</summary>
    public TimeProvider TimeProvider { get; set; } = TimeProvider.System;

    /// <summary>Where the client logs. By default it does not.</summary>
    public ILoggerFactory? LoggerFactory { get; set; }

    /// <summary>
    /// Carries HTTP requests and, outside a browser, the socket's handshake, so its cookies, proxy and certificates apply to
    /// both. The client turns its redirects off, and does not dispose it.
    /// </summary>
    public HttpMessageHandler? HttpMessageHandler { get; set; }

    /// <summary>Opens a socket to the given <c>ws</c> or <c>wss</c> URL, in place of <see cref="ClientWebSocket"/>.</summary>
    public Func<Uri, CancellationToken, Task<WebSocket>>? ConnectSocket { get; set; }

    internal void Validate()
    {
        string?[] faults =
        [
            Deadline.IsValid(Timeout) ? null : "Timeout must be positive and under 24 days, or Timeout.InfiniteTimeSpan.",
            MaxSocketLength < 0 ? "MaxSocketLength must be 0 or more, or null for the server's." : null,
            Parameters?.Values.Any(value => value is null) == true ? "Parameters cannot hold a null value." : null,
            TimeProvider is null ? "TimeProvider cannot be null; the default is TimeProvider.System." : null,
        ];
        if (faults.Any(fault => fault is not null))
        {
            throw new ArgumentException($"The GatewayClientOptions are not valid. {string.Join(' ', faults.OfType<string>())}");
        }
    }
}
