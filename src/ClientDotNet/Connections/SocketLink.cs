using System.Net.WebSockets;

namespace Twinwire.Client;

/// <summary>
/// A socket with its reader and writer. It exists before the welcome, because a connected hook may call the client by then.
/// </summary>
internal sealed class SocketLink : IAsyncDisposable
{
    private static readonly TimeSpan CloseGrace = TimeSpan.FromSeconds(1);

    private readonly WebSocket _socket;
    private readonly Task _writing;
    private Task _reading = Task.CompletedTask;

    public SocketLink(WebSocket socket, TimeProvider time, CancellationToken session)
    {
        (_socket, Session) = (socket, session);
        Reader = new SocketReader(socket, time);
        Writer = new SocketWriter(socket, Lifetime);
        _writing = Supervise(Writer.RunAsync);
    }

    public SocketLifetime Lifetime { get; } = new();

    public SocketReader Reader { get; }

    public SocketWriter Writer { get; }

    /// <summary>Fires at a reset, a moment before the link ends. What the link brings meanwhile is the old user's.</summary>
    public CancellationToken Session { get; }

    public void StartReading(Func<Task> read) => _reading = Supervise(read);

    /// <summary>Runs one of the parts that serve the socket. If it fails, the link ends.</summary>
    public Task Supervise(Func<Task> part) => Background.Run(async () =>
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

    public async ValueTask DisposeAsync()
    {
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
}
