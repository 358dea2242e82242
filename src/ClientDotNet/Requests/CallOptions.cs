namespace Twinwire;

/// <summary>How one call is made.</summary>
public sealed record CallOptions
{
    /// <summary>The HTTP method. By default it is POST, except that a fetch without a body is a GET.</summary>
    public HttpMethod? Method { get; init; }

    /// <summary>The only wire to use. By default the client chooses. <see cref="Wire.WebSocket"/> waits for the socket.</summary>
    public Wire? Use { get; init; }

    /// <summary>How long to wait for the reply. By default it is <see cref="GatewayClientOptions.Timeout"/>.</summary>
    public TimeSpan? Timeout { get; init; }

    /// <summary>Request headers. With a <c>content-type</c> that is not JSON, a string body is sent as the text itself.</summary>
    public IReadOnlyDictionary<string, string>? Headers { get; init; }

    /// <summary>Whether a write returns only once the subscriptions that it changed show it. True by default.</summary>
    public bool WaitForSnapshots { get; init; } = true;
}
