using Twinwire.Formats;
using Twinwire.Problems;
using Twinwire.Protocol;

namespace Twinwire;

/// <summary>Takes what a <see cref="WireFormat"/> makes of a frame. The gateway acts on it afterwards, in order.</summary>
public readonly ref struct WireInput
{
    private readonly ref Intake _intake;

    internal WireInput(ref Intake intake) => _intake = ref intake;

    internal int MaxBodyDepth => _intake.MaxBodyDepth;

    /// <summary>Hands over a message, as if the client had sent it in the gateway's own format.</summary>
    public void Receive(Message message)
    {
        ArgumentNullException.ThrowIfNull(message);
        ReceiveChecked(message, MessageReader.Check(message, MaxBodyDepth));
    }

    /// <summary>Refuses a message as malformed. The problem comes back to be written, like any other refusal.</summary>
    /// <param name="message">As much of it as could be read. Its type and id decide what the problem answers.</param>
    /// <param name="cause">A sentence for the sender.</param>
    public void Refuse(Message message, string cause)
    {
        ArgumentNullException.ThrowIfNull(message);
        ArgumentNullException.ThrowIfNull(cause);
        _intake.Add(new Arrival(message, KnownProblems.Malformed(cause)));
    }

    /// <summary>
    /// Answers without the gateway's help. The message waits its turn, within the connection's budget, and is then written.
    /// </summary>
    public void Answer(Message message)
    {
        ArgumentNullException.ThrowIfNull(message);
        _intake.Add(new Arrival(message, Problem: null, IsAnswer: true));
    }

    /// <summary>For a reader that checks as it parses, and so saves a second pass over the body.</summary>
    internal void ReceiveChecked(Message message, MessageFault? fault)
    {
        var problem = fault is not null ? KnownProblems.From(fault)
            : IsForServer(message.Type) ? null
            : KnownProblems.Malformed("The server does not know this \"type\" of message.");
        _intake.Add(new Arrival(message, problem));
    }

    private static bool IsForServer(MessageType type) => type
        is MessageType.Call or MessageType.Subscribe or MessageType.Sync or MessageType.Cancel or MessageType.Credit
        or MessageType.Reply or MessageType.Hello or MessageType.Auth or MessageType.Ping or MessageType.Pong;
}
