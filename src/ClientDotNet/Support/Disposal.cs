using System.Diagnostics.CodeAnalysis;

namespace Twinwire.Client;

internal static class Disposal
{
    /// <summary>Names the client, because that is what the caller disposed, whichever part notices.</summary>
    [SuppressMessage("Maintainability", "CA1513", Justification = "The helper needs the type, which depends on its parts.")]
    public static void ThrowIf(bool disposed)
    {
        if (disposed)
        {
            throw new ObjectDisposedException("Twinwire.GatewayClient");
        }
    }
}
