using Twinwire.Protocol;

namespace Twinwire.Outgoing;

/// <summary>Encodes the messages that leave an <see cref="Outbox"/> for one wire.</summary>
internal interface IMessageSink
{
    void Add(Message message);

    void Add(Broadcast broadcast) => Add(broadcast.Message);
}
