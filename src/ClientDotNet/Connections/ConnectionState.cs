namespace Twinwire;

/// <summary>Where the client's socket stands.</summary>
public enum ConnectionState
{
    /// <summary>The socket has not been open since the client was made or reset. Calls go by HTTP.</summary>
    Connecting,

    /// <summary>The socket is open.</summary>
    Connected,

    /// <summary>The socket was lost, and the client is trying to get it back. Calls go by HTTP.</summary>
    Reconnecting,

    /// <summary>The client is disposed, or has stopped trying until it is reset.</summary>
    Closed,
}
