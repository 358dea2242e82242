namespace Twinwire.Routing;

/// <summary>Metadata of every endpoint of a wire format: where below the prefix the format lies.</summary>
/// <param name="Path">With a leading slash, and no trailing one.</param>
/// <param name="IsSocket">Whether this is the handshake, which only upgrades reach.</param>
internal sealed record FormatPath(string Path, bool IsSocket = false)
{
    /// <summary>
    /// The prefix as the server received it, given the raw path of a request to the format. Where middleware has rewritten that
    /// beyond recognition, it is the prefix as it was mapped.
    /// </summary>
    public string RootOf(string rawPath, GatewayRoute route)
    {
        var start = $"{rawPath}/".IndexOf($"{route.Prefix}{Path}/", StringComparison.OrdinalIgnoreCase);
        return start < 0 ? route.Prefix : rawPath[..(start + route.Prefix.Length)];
    }
}
