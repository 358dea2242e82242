using System.Net.WebSockets;

namespace Twinwire.Connections;

/// <summary>
/// An accepted WebSocket, with the stream beneath it where the server has one. An in-memory test server has none.
/// </summary>
internal sealed class Link(HttpContext handshake, WebSocket socket, LinkStream? stream, Liveness liveness) : IDisposable
{
    private readonly Lock _lock = new();
    private bool _disposed;

    public WebSocket Socket => socket;

    public LinkStream? Stream => stream;

    public Liveness Liveness => liveness;

    /// <summary>Fires when the link is lost or aborted, for a reader that is not reading and would not notice.</summary>
    public CancellationToken Lost { get; } = handshake.RequestAborted;

    /// <summary>Drops the link without a goodbye.</summary>
    public void Abort()
    {
        lock (_lock)
        {
            // Once the handshake's request is over, its context may be serving somebody else.
            if (!_disposed)
            {
                handshake.Abort();
                socket.Abort();
            }
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            _disposed = true;
            socket.Dispose();
        }
    }
}
