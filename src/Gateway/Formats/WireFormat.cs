using Twinwire.Protocol;

namespace Twinwire;

/// <summary>
/// Translates between one socket's text frames and the gateway's messages. Limits, identity and all that a message sets going
/// stay the gateway's.
/// </summary>
/// <remarks>
/// Each socket gets an instance of its own, whose members are never called at the same time, so its fields need no lock. They
/// must not block, and what they keep must be bounded. An exception ends that socket, except as <see cref="Read"/> says.
/// </remarks>
public abstract class WireFormat
{
    /// <summary>
    /// For clients that wait to be greeted: how long to wait for a <see cref="MessageType.Hello"/> before they are admitted, and
    /// sent a <see cref="MessageType.Welcome"/>, without one. Null if only a hello is welcomed.
    /// </summary>
    public virtual TimeSpan? WelcomeAfter => null;

    /// <summary>
    /// Whether writing an event depends on nothing but the event just now, and changes nothing. It is then written for one
    /// socket, and the frames are copied to the others.
    /// </summary>
    public virtual bool SharesEvents => false;

    /// <summary>The same for all instances that write shared events alike.</summary>
    internal virtual object Kind => this;

    /// <summary>
    /// Turns a frame into any number of messages. Throwing a <see cref="System.Text.Json.JsonException"/> refuses the frame.
    /// </summary>
    /// <param name="frame">
    /// UTF-8 text, valid until this returns. Of a JSON object that exceeds the size limit it holds the leading members, with
    /// null as the value that was cut, and of such an array nothing but the brackets. Whatever is made of those, but for a
    /// cancel, is refused as too large, under its id.
    /// </param>
    /// <param name="input">Takes the messages.</param>
    public abstract void Read(ReadOnlySpan<byte> frame, WireInput input);

    /// <summary>Turns a message into any number of frames.</summary>
    /// <param name="message">It may be shared with other sockets, and must not be changed.</param>
    /// <param name="output">Takes the frames.</param>
    public abstract void Write(Message message, WireOutput output);
}
