namespace Twinwire.Routing;

/// <summary>Metadata of every endpoint of a wire format: where below the prefix the format lies.</summary>
/// <param name="Path">With a leading slash, and no trailing one.</param>
/// <param name="IsSocket">Whether this is the handshake, which only upgrades reach.</param>
internal sealed record FormatPath(string Path, bool IsSocket = false);
