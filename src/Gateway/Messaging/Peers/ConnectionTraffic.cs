namespace Twinwire;

/// <summary>What has passed over one socket. Bytes are those of the messages, without WebSocket framing.</summary>
/// <param name="MessagesReceived">Messages from the client.</param>
/// <param name="BytesReceived">Their bytes.</param>
/// <param name="MessagesSent">Messages to the client.</param>
/// <param name="BytesSent">Their bytes.</param>
public readonly record struct ConnectionTraffic(long MessagesReceived, long BytesReceived, long MessagesSent, long BytesSent);
