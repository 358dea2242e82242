namespace Twinwire;

/// <summary>What has passed over one socket. Bytes are those of the messages, without WebSocket framing.</summary>
public readonly record struct ConnectionTraffic
{
    /// <summary>Messages from the client.</summary>
    public long MessagesReceived { get; init; }

    /// <summary>The bytes of the messages from the client.</summary>
    public long BytesReceived { get; init; }

    /// <summary>Messages to the client.</summary>
    public long MessagesSent { get; init; }

    /// <summary>The bytes of the messages to the client.</summary>
    public long BytesSent { get; init; }
}
