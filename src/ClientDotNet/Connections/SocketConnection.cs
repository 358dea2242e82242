using Microsoft.Extensions.Logging;
using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>A link that has been welcomed. It starts the parts that serve it, and routes messages to them.</summary>
internal sealed class SocketConnection : IAsyncDisposable
{
    private readonly TokenRenewal _renewal;
    private readonly Credentials _credentials;
    private readonly ILogger _logger;
    private readonly TimeProvider _time;
    private readonly long _welcomed;
    private long _lastId;

    public SocketConnection(Greeting greeting, Credentials credentials, TimeProvider time, ILogger logger)
    {
        (Link, Welcome, _credentials, _logger) = (greeting.Link, greeting.Welcome, credentials, logger);
        (_time, _welcomed) = (time, time.GetTimestamp());
        Lifetime.Limits = Welcome.Limits ?? new();
        Heartbeat = new Heartbeat(Link, time);
        Calls = new PendingCalls(Link.Writer, Lifetime);
        _renewal = new TokenRenewal(greeting, credentials, Link.Writer, Lifetime, time, logger);
        credentials.Changed += _renewal.OfferCurrent;
        _renewal.OfferCurrent();
    }

    public SocketLink Link { get; }

    public Message Welcome { get; }

    /// <summary>The time since its welcome.</summary>
    public TimeSpan Age => _time.GetElapsedTime(_welcomed);

    public SocketLifetime Lifetime => Link.Lifetime;

    public Heartbeat Heartbeat { get; }

    public PendingCalls Calls { get; }

    public RefusedHeaders RefusedHeaders { get; } = new();

    /// <summary>The token that the server is using, as of the last message read.</summary>
    public string? Token => _renewal.Accepted;

    public void Start(IConnectionObserver observer, IInbox inbox)
    {
        Link.StartReading(() => ReadAsync(observer, inbox));
        _ = Link.Supervise(Heartbeat.RunAsync);
        _ = Link.Supervise(_renewal.RunAsync);
    }

    public MessageId NextId() => new(Interlocked.Increment(ref _lastId));

    public void Post(Message message) => Link.Writer.Post(message);

    public ValueTask DisposeAsync()
    {
        _credentials.Changed -= _renewal.OfferCurrent;
        return Link.DisposeAsync();
    }

    private async Task ReadAsync(IConnectionObserver observer, IInbox inbox)
    {
        while (true)
        {
            // Reading goes on after the end, up to the server's close frame, so that the socket is not reset under unsent bytes.
            var message = await Link.Reader.ReadAsync(CancellationToken.None).ConfigureAwait(false);
            if (Lifetime.IsOpen)
            {
                Route(message, observer, inbox);
            }
        }
    }

    private void Route(Message message, IConnectionObserver observer, IInbox inbox)
    {
        switch (message.Type)
        {
            case MessageType.Reply or MessageType.Progress or MessageType.Item:
                Calls.Receive(message);
                break;
            case MessageType.Snapshot or MessageType.End:
                observer.OnMessage(this, message);
                break;
            case MessageType.Auth when _renewal.Acknowledge(message):
                observer.OnTokenAccepted(this);
                break;
            case MessageType.Error:
                _logger.MessageRefused(Reply.From(message).ToException("A message"));
                break;
            default:
                inbox.Receive(Link, message);
                break;
        }
    }
}
