using System.Net.WebSockets;

namespace Twinwire.Connections;

internal static class SocketFaults
{
    /// <summary>The ways in which a socket says that its link has gone, which is ordinary and no fault of the server.</summary>
    public static bool IsLinkLoss(Exception exception) =>
        exception is WebSocketException or IOException or OperationCanceledException or ObjectDisposedException;
}
