namespace Twinwire.Protocol;

/// <summary>Why a message could not be read.</summary>
public sealed class MessageFault
{
    internal MessageFault(string cause, bool tooDeep = false) => (Cause, TooDeep) = (cause, tooDeep);

    /// <summary>A sentence for the sender.</summary>
    public string Cause { get; }

    /// <summary>Whether the cause is the depth limit, rather than the message's form.</summary>
    public bool TooDeep { get; }
}
