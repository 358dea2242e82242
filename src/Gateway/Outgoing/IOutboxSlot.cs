namespace Twinwire.Outgoing;

/// <summary>
/// A place in an <see cref="Outbox"/> whose content is decided when its turn comes, so that news can replace news.
/// </summary>
internal interface IOutboxSlot
{
    void WriteTo(IMessageSink sink);
}
