using System.Net.Sockets;
using Microsoft.AspNetCore.Connections.Features;

namespace Twinwire.Outgoing;

/// <summary>
/// Keeps a slow reader's backlog in the outbox, where a newer snapshot can replace an older one. Left alone, the kernel
/// accepts megabytes that a slow link takes minutes to deliver.
/// </summary>
internal static class SendBacklog
{
    private const int MaxUnsentBytes = 64 * 1024;
    private const int TcpLevel = 6;

    // TCP_NOTSENT_LOWAT limits what waits to be sent but not what is in flight, so fast links lose no throughput.
    private static readonly int? Option = OperatingSystem.IsLinux() ? 25 : OperatingSystem.IsMacOS() ? 0x201 : null;

    public static void Limit(HttpContext context)
    {
        if (Option is not { } option || context.Features.Get<IConnectionSocketFeature>()?.Socket is not { } socket)
        {
            return;
        }

        try
        {
            socket.SetRawSocketOption(TcpLevel, option, BitConverter.GetBytes(MaxUnsentBytes));
        }
        catch (Exception exception) when (exception is SocketException or ObjectDisposedException)
        {
            // Not a TCP socket, or closed already. Memory is bounded either way.
        }
    }
}
