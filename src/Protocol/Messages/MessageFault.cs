namespace Twinwire.Protocol;

/// <summary>Why a message could not be read.</summary>
/// <param name="Cause">A sentence for the sender.</param>
/// <param name="TooDeep">Whether the cause is the depth limit, rather than the message's form.</param>
public sealed record MessageFault(string Cause, bool TooDeep = false);
