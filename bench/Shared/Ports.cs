using System.Net;
using System.Net.Sockets;

namespace Bench;

internal static class Ports
{
    /// <summary>Below the range of outgoing connections, one of which could take the port while its server is down.</summary>
    public static int FindFree()
    {
        for (var attempt = 0; ; attempt++)
        {
            using var listener = new TcpListener(IPAddress.Loopback, Random.Shared.Next(20_000, 30_000));
            try
            {
                listener.Start();
                return ((IPEndPoint)listener.LocalEndpoint).Port;
            }
            catch (SocketException) when (attempt < 20)
            {
            }
        }
    }
}
