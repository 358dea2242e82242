using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>Takes what the server sends of its own accord. No method may block or run the application's code.</summary>
internal interface IInbox
{
    void OnOpened(SocketConnection connection);

    /// <summary>It may come ahead of the welcome, from a hook on the server.</summary>
    void Receive(SocketLink link, Message message);
}
