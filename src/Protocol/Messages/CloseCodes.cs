namespace Twinwire.Protocol;

/// <summary>The WebSocket close codes that the protocol adds to the standard ones.</summary>
public static class CloseCodes
{
    /// <summary>The token was rejected. Reconnecting with the same one is pointless.</summary>
    public const int CredentialsRefused = 4401;

    /// <summary>The application refused the connection. Reconnecting is pointless.</summary>
    public const int ConnectionRefused = 4403;

    /// <summary>The handshake's cookie is too old to be replayed. Reconnect.</summary>
    public const int HandshakeExpired = 4408;

    /// <summary>The new token is another user's. Drop all held values and reconnect.</summary>
    public const int IdentityChanged = 4409;

    /// <summary>The client read too slowly, or queued more than its budget.</summary>
    public const int TooSlow = 4429;
}
