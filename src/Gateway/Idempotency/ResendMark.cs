using System.Globalization;
using Twinwire.Backplane;

namespace Twinwire.Idempotency;

/// <summary>A client's word that it has sent this write before, and where.</summary>
/// <param name="Connection">The socket that carried the first attempt. Null if that went by HTTP, and so to any node.</param>
/// <param name="Node">That socket's node.</param>
/// <param name="NotBefore">That node's uptime before which the first attempt cannot have been made.</param>
internal sealed record ResendMark(string? Connection, string? Node, TimeSpan NotBefore)
{
    // The client measured its part with a clock of its own, which may run a little fast.
    private const double ClockTolerance = 0.999;

    /// <summary>
    /// Reads <c>connection;milliseconds since its welcome</c>. Anything else marks a re-send of unknown origin.
    /// </summary>
    public static ResendMark Parse(string value) =>
        value.Split(';') is [var connection, var elapsed]
        && LocalNode.TryLocate(connection, out var node, out var opened)
        && uint.TryParse(elapsed, NumberStyles.None, CultureInfo.InvariantCulture, out var milliseconds)
            ? new(connection, node, opened + TimeSpan.FromMilliseconds(Math.Floor(milliseconds * ClockTolerance)))
            : new(null, null, TimeSpan.Zero);
}
