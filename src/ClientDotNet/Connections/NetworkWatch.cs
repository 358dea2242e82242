using System.Net.NetworkInformation;
using Microsoft.Extensions.Logging;

namespace Twinwire.Client;

/// <summary>Tells when the machine's network has changed, as it does on waking up or moving to another Wi-Fi.</summary>
internal static class NetworkWatch
{
    /// <summary>Returns its undo, or null where there is nothing to watch.</summary>
    public static IDisposable? Start(Uri server, Action onChange, ILogger logger)
    {
        if (OperatingSystem.IsBrowser() || server.IsLoopback)
        {
            return null;
        }

        NetworkAddressChangedEventHandler handler = (_, _) => onChange();
        try
        {
            // The event would otherwise keep the async-local state of whoever made the client.
            using var flow = ExecutionContext.SuppressFlow();
            NetworkChange.NetworkAddressChanged += handler;
        }
        catch (Exception cause)
        {
            // Some systems lack it, and sandboxes refuse it in ways of their own. The heartbeat still finds a dead link.
            logger.NetworkNotWatched(cause);
            return null;
        }

        return new Undo(() =>
        {
            if (!OperatingSystem.IsBrowser())
            {
                NetworkChange.NetworkAddressChanged -= handler;
            }
        });
    }
}
