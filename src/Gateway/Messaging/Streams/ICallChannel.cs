using Twinwire.Outgoing;
using Twinwire.Protocol;

namespace Twinwire.Messaging;

/// <summary>The feature of a socket call that wants a reply: a way to send to its caller ahead of that reply.</summary>
internal interface ICallChannel
{
    MessageId Id { get; }

    /// <summary>Null unless the caller asked for a stream.</summary>
    StreamCredit? Credit { get; }

    ByteBudget Budget { get; }

    /// <summary>
    /// Does nothing once the call has been answered or cancelled, because its id may be another call's by then.
    /// </summary>
    void Send(Message interim);
}
