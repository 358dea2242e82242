using System.Text.Json;
using Microsoft.Extensions.Logging;
using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>
/// Takes what the server sends of its own accord to those who listen for it. It runs on the reader, and runs none of their code.
/// </summary>
internal sealed class Inbox(BodySerializer serializer, Action<JsonElement>? onUnknown, ILogger logger) : IInbox
{
    private readonly object _gate = new();
    private readonly DeliveryQueue _queue = new(logger);
    private readonly Dictionary<string, Recipient<Reply>[]> _byEvent = new(StringComparer.Ordinal);
    private readonly Recipient<Message>[] _ofUnknown = onUnknown is null
        ? []
        : [new("unknown messages", Callbacks.ToAsync<Message>(message => onUnknown(Parse(message))))];

    private Recipient<ConnectedInfo>[] _ofConnections = [];
    private (SocketLink Link, ConnectedInfo Info, int Bytes)? _latest;

    public CallHandlers Handlers { get; } = new(serializer, logger);

    public IDisposable OnEvent<T>(string name, Func<T, Task> listener)
    {
        var read = serializer.ValueReaderOf<T>();
        var recipient = new Recipient<Reply>(name, body => listener(read(body)));
        lock (_gate)
        {
            _byEvent[name] = [.. _byEvent.GetValueOrDefault(name, []), recipient];
        }

        return new Undo(() =>
        {
            recipient.Remove();
            lock (_gate)
            {
                _byEvent.Remove(name, out var all);
                if (Array.FindAll(all!, other => other != recipient) is { Length: > 0 } others)
                {
                    _byEvent[name] = others;
                }
            }
        });
    }

    public IDisposable OnConnect(Func<ConnectedInfo, Task> listener)
    {
        var recipient = new Recipient<ConnectedInfo>("connections", listener);
        lock (_gate)
        {
            _ofConnections = [.. _ofConnections, recipient];

            // The client connects on another thread, so no listener could be sure of coming in time for the first.
            if (_latest is { Link.Lifetime.IsOpen: true } current)
            {
                _queue.Add(current.Link, [recipient], current.Info, current.Bytes);
            }
        }

        return new Undo(() =>
        {
            recipient.Remove();
            lock (_gate)
            {
                _ofConnections = Array.FindAll(_ofConnections, other => other != recipient);
            }
        });
    }

    public void OnOpened(SocketConnection connection)
    {
        var (link, welcome) = (connection.Link, connection.Welcome);
        lock (_gate)
        {
            if (!link.Session.IsCancellationRequested)
            {
                var info = new ConnectedInfo(welcome.Connection ?? "", _latest is not null, Reply.From(welcome), serializer);
                _latest = (link, info, welcome.Body.Length);
                _queue.Add(link, _ofConnections, info, welcome.Body.Length);
            }
        }
    }

    public void Receive(SocketLink link, Message message)
    {
        switch (message.Type)
        {
            case MessageType.Event when message.Name?.TrimStart('/') is { } name:
                lock (_gate)
                {
                    _queue.Add(link, _byEvent.GetValueOrDefault(name, []), Reply.From(message), message.Body.Length);
                }

                break;
            case MessageType.Call:
                Handlers.Start(link, message);
                break;
            case MessageType.Cancel:
                Handlers.Cancel(link, message.Id);
                break;
            case MessageType.Unknown:
                _queue.Add(link, _ofUnknown, message, message.Body.Length);
                break;
        }
    }

    /// <summary>Drops what came for a user. Listeners and handlers stay.</summary>
    public void Forget()
    {
        lock (_gate)
        {
            _latest = null;
            _queue.Clear();
        }
    }

    private static JsonElement Parse(Message unknown) =>
        JsonSerializer.Deserialize(unknown.Body.Span, BuiltInJson.Default.JsonElement);
}
