namespace Twinwire;

/// <summary>
/// The server could not be reached, or the link broke before it answered. A write whose link breaks is sent again instead, and
/// ends in <see cref="GatewayOutcomeUnknownException"/> if that settles nothing.
/// </summary>
public sealed class GatewayConnectionLostException : GatewayException
{
    internal GatewayConnectionLostException(
        string message, Exception? cause = null, int? closeCode = null, string? closeReason = null)
        : base(message, cause) => (CloseCode, CloseReason) = (closeCode, closeReason);

    /// <summary>The WebSocket close code, if the socket was closed with one.</summary>
    public int? CloseCode { get; }

    /// <summary>The reason that the server gave with its close code.</summary>
    public string? CloseReason { get; }
}
