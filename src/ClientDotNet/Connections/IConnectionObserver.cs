using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>
/// What a feature that outlives connections needs to hear of them. No method may block or run the application's code.
/// </summary>
internal interface IConnectionObserver
{
    void OnOpened(SocketConnection connection);

    /// <summary>Runs on the reader, so a message has had its effect before the reply behind it is seen.</summary>
    void OnMessage(SocketConnection connection, Message message);

    void OnTokenAccepted(SocketConnection connection);

    void OnLost(SocketConnection connection, GatewayException cause);

    /// <summary>An attempt to open the socket has failed.</summary>
    void OnUnreachable();

    /// <summary>There will be no more attempts until a reset.</summary>
    void OnStopped(GatewayException cause, CancellationToken session);
}
