using System.Net.WebSockets;
using System.Threading.Channels;
using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>The one writer of a socket, behind a queue that is bounded in bytes.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "The semaphore never makes a wait handle.")]
internal sealed class SocketWriter(WebSocket socket, SocketLifetime lifetime)
{
    private const int CallBudget = 1024 * 1024;
    private const int OverflowBytes = 16 * 1024 * 1024;

    private readonly Channel<Frame> _queue = Channel.CreateUnbounded<Frame>(new() { SingleReader = true });
    private readonly SemaphoreSlim _turn = new(1);
    private readonly Signal _drained = new();
    private long _queuedBytes;

    /// <summary>Queues a call when there is room, in order of arrival.</summary>
    public async ValueTask EnqueueAsync(Frame frame, CancellationToken cancellation)
    {
        await _turn.WaitAsync(cancellation).ConfigureAwait(false);
        try
        {
            await _drained.UntilAsync(() => Interlocked.Read(ref _queuedBytes) < CallBudget, cancellation).ConfigureAwait(false);
            Enqueue(frame);
        }
        finally
        {
            _turn.Release();
        }
    }

    /// <summary>Queues a small message that cannot wait. None may be dropped, so an overflow ends the connection.</summary>
    public void Post(Message message)
    {
        if (Interlocked.Read(ref _queuedBytes) < OverflowBytes + (long)lifetime.Limits.MaxMessageBytes)
        {
            Enqueue(new Frame(message));
        }
        else
        {
            lifetime.End(new("The server has stopped reading the socket."));
        }
    }

    public async Task RunAsync()
    {
        while (await _queue.Reader.WaitToReadAsync(lifetime.Ending).ConfigureAwait(false))
        {
            while (lifetime.IsOpen && _queue.Reader.TryRead(out var frame))
            {
                if (frame.TryClaim())
                {
                    // Cancelling a send would abort the socket, and with it a graceful close.
                    await socket.SendAsync(frame.Bytes, WebSocketMessageType.Text, true, default).ConfigureAwait(false);
                    frame.Written?.SetResult();
                }

                Interlocked.Add(ref _queuedBytes, -frame.Bytes.Length);
                _drained.Pulse();
            }
        }
    }

    private void Enqueue(Frame frame)
    {
        Interlocked.Add(ref _queuedBytes, frame.Bytes.Length);
        _queue.Writer.TryWrite(frame);
    }
}
