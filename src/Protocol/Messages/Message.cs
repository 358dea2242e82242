namespace Twinwire.Protocol;

/// <summary>One message, in either direction. Which fields apply depends on <see cref="Type"/>.</summary>
public sealed record Message
{
    /// <summary>What the message is.</summary>
    public MessageType Type { get; set; }

    /// <summary>The call or subscription that it belongs to.</summary>
    public MessageId Id { get; set; }

    /// <summary>A call's HTTP method.</summary>
    public string? Method { get; set; }

    /// <summary>The path and query below the prefix, written as in a URL.</summary>
    public string? Path { get; set; }

    /// <summary>An HTTP status, or 0 for none.</summary>
    public int Status { get; set; }

    /// <summary>Request or reply headers.</summary>
    public IReadOnlyList<KeyValuePair<string, string>>? Headers { get; set; }

    /// <summary>The bytes that HTTP would carry as the body. The writer trusts them to fit <see cref="Encoding"/>.</summary>
    public ReadOnlyMemory<byte> Body { get; set; }

    /// <summary>How <see cref="Body"/> is placed in the message.</summary>
    public BodyEncoding Encoding { get; set; }

    /// <summary>The tag of a snapshot's value, without quotes.</summary>
    public string? ETag { get; set; }

    /// <summary>The tag of the value that <see cref="Patch"/> applies to.</summary>
    public string? Base { get; set; }

    /// <summary>RFC 6902 operations as a JSON array, in place of a body.</summary>
    public ReadOnlyMemory<byte> Patch { get; set; }

    /// <summary>True in place of a body: read it over HTTP. False on a call: never answer that way.</summary>
    public bool? Fetch { get; set; }

    /// <summary>The subscription's value may be out of date; the body is the problem.</summary>
    public bool Stale { get; set; }

    /// <summary>Whether a write's reply waits for the snapshots that it changed.</summary>
    public bool Sync { get; set; } = true;

    /// <summary>The socket refused the call before it ran, and it is safe to send by HTTP.</summary>
    public bool RetryByHttp { get; set; }

    /// <summary>An event's name.</summary>
    public string? Name { get; set; }

    /// <summary>How many items the client has room for: at first on a call that asks for a stream, then in each credit.</summary>
    public int? Credit { get; set; }

    /// <summary>Whether the client should come back after <c>bye</c>.</summary>
    public bool Reconnect { get; set; } = true;

    /// <summary>What a client says about itself in <c>hello</c>.</summary>
    public IReadOnlyList<KeyValuePair<string, string>>? Parameters { get; set; }

    /// <summary>The bearer token of <c>hello</c> or <c>auth</c>.</summary>
    public string? Token { get; set; }

    /// <summary>What the sender of <c>hello</c> accepts.</summary>
    public Capabilities Accept { get; set; }

    /// <summary>The connection's id, in <c>welcome</c>.</summary>
    public string? Connection { get; set; }

    /// <summary>The server's limits, in <c>welcome</c>.</summary>
    public ConnectionLimits? Limits { get; set; }

    /// <summary>The time that the connection's credentials have left.</summary>
    public long? ExpiresInMs { get; set; }

    /// <summary>Names the message without its token or body, so that it is safe to log.</summary>
    public override string ToString() => $"{Type} {Id}".TrimEnd();
}
