using System.Buffers.Text;
using System.Globalization;
using System.Security.Cryptography;

namespace Twinwire.Backplane;

/// <summary>
/// This process among the application's nodes. Its id is new at each start, so whatever names it also vouches that its memory
/// has been unbroken since.
/// </summary>
internal sealed class LocalNode(TimeProvider time)
{
    private readonly long _started = time.GetTimestamp();

    public string Id { get; } = RandomId();

    public TimeSpan Uptime => time.GetElapsedTime(_started);

    /// <summary>Reads from a connection's id which node holds it, and at what uptime of that node it was opened.</summary>
    public static bool TryLocate(string connectionId, out string node, out TimeSpan opened)
    {
        var parts = connectionId.Split('.');
        long milliseconds = 0;
        var valid = parts.Length == 3 && parts[1].Length <= 12
            && long.TryParse(parts[1], NumberStyles.None, CultureInfo.InvariantCulture, out milliseconds);
        (node, opened) = (parts[0], TimeSpan.FromMilliseconds(milliseconds));
        return valid;
    }

    public string NewConnectionId() => FormattableString.Invariant($"{Id}.{(long)Uptime.TotalMilliseconds}.{RandomId()}");

    private static string RandomId() => Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(9));
}
