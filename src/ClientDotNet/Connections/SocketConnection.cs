using System.Net.WebSockets;
using Microsoft.Extensions.Logging;
using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>One open socket. It starts the parts that serve it, routes messages to them, and stops them together.</summary>
internal sealed class SocketConnection : IAsyncDisposable
{
    private static readonly TimeSpan CloseGrace = TimeSpan.FromSeconds(1);

    private readonly WebSocket _socket;
    private readonly SocketReader _reader;
    private readonly SocketWriter _writer;
    private readonly Heartbeat _heartbeat;
    private readonly TokenRenewal _renewal;
    private readonly Credentials _credentials;
    private readonly ILogger _logger;
    private Task _reading = Task.CompletedTask;
    private Task _writing = Task.CompletedTask;
    private long _lastId;

    private SocketConnection(Greeting greeting, Credentials credentials, TimeProvider time, ILogger logger)
    {
        (_socket, _reader, _credentials, _logger) = (greeting.Socket, greeting.Reader, credentials, logger);
        Lifetime = new SocketLifetime(greeting.Welcome.Limits ?? new());
        _writer = new SocketWriter(_socket, Lifetime);
        _heartbeat = new Heartbeat(_reader, _writer, Lifetime, time);
        _renewal = new TokenRenewal(greeting, credentials, _writer, Lifetime, time, logger);
        Calls = new PendingCalls(_writer, Lifetime);
    }

    public SocketLifetime Lifetime { get; }

    public PendingCalls Calls { get; }

    /// <summary>The token that the server is using, as of the last message read.</summary>
    public string? Token => _renewal.Accepted;

    public static SocketConnection Start(
        Greeting greeting, Credentials credentials, IConnectionObserver observer, TimeProvider time, ILogger logger)
    {
        var connection = new SocketConnection(greeting, credentials, time, logger);
        credentials.Changed += connection._renewal.OfferCurrent;
        connection._renewal.OfferCurrent();
        connection._reading = connection.Supervise(() => connection.ReadAsync(observer));
        connection._writing = connection.Supervise(connection._writer.RunAsync);
        _ = connection.Supervise(connection._heartbeat.RunAsync);
        _ = connection.Supervise(connection._renewal.RunAsync);
        return connection;
    }

    public MessageId NextId() => new(Interlocked.Increment(ref _lastId));

    public void Post(Message message) => _writer.Post(message);

    public async ValueTask DisposeAsync()
    {
        _credentials.Changed -= _renewal.OfferCurrent;
        Lifetime.End(new("The client closed the socket."));

        // Real time, not the injected clock: closing has to finish even where a test has stopped that.
        using var grace = new CancellationTokenSource(CloseGrace);
        try
        {
            await _writing.WaitAsync(grace.Token).ConfigureAwait(false);
            await _socket.CloseOutputAsync(WebSocketCloseStatus.NormalClosure, null, grace.Token).ConfigureAwait(false);
            await _reading.WaitAsync(grace.Token).ConfigureAwait(false);
        }
        catch (Exception)
        {
            // The goodbye is a courtesy, and the link may be long gone.
            _socket.Abort();
        }

        _socket.Dispose();
    }

    private Task Supervise(Func<Task> part) => Background.Run(async () =>
    {
        try
        {
            await part().ConfigureAwait(false);
        }
        catch (Exception cause)
        {
            Lifetime.End(cause as GatewayConnectionLostException ?? new($"The socket failed: {cause.Message}", cause));
        }
    });

    private async Task ReadAsync(IConnectionObserver observer)
    {
        while (true)
        {
            // Reading goes on after the end, up to the server's close frame, so that the socket is not reset under unsent bytes.
            var message = await _reader.ReadAsync(CancellationToken.None).ConfigureAwait(false);
            if (Lifetime.IsOpen)
            {
                Route(message, observer);
            }
        }
    }

    private void Route(Message message, IConnectionObserver observer)
    {
        switch (message.Type)
        {
            case MessageType.Reply:
                Calls.Complete(message);
                break;
            case MessageType.Auth when _renewal.Acknowledge(message):
                observer.OnTokenAccepted(this);
                break;
            case MessageType.Error:
                _logger.MessageRefused(Reply.From(message).ToException("A message"));
                break;
            default:
                observer.OnMessage(this, message);
                break;
        }
    }
}
