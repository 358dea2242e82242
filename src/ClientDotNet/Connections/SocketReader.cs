using System.Buffers;
using System.Net.WebSockets;
using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>Reads a socket's messages one by one, out of frames and batches.</summary>
internal sealed class SocketReader(WebSocket socket, TimeProvider time)
{
    private const int MaxFrameBytes = 128 * 1024 * 1024;
    private const int MinReadBytes = 4096;
    private const int MaxKeptBytes = 256 * 1024;

    private readonly List<Range> _messages = [];
    private ArrayBufferWriter<byte> _frame = new();
    private int _next;
    private long _lastHeard = time.GetTimestamp();

    /// <summary>When bytes last came. Part of a frame counts: a large one on a slow link is not silence.</summary>
    public long LastHeard => Interlocked.Read(ref _lastHeard);

    /// <exception cref="GatewayConnectionLostException">The server closed the socket, or broke the protocol.</exception>
    public async ValueTask<Message> ReadAsync(CancellationToken cancellation)
    {
        while (_next == _messages.Count)
        {
            await ReadFrameAsync(cancellation).ConfigureAwait(false);
        }

        // Skipping a faulty message could lose a value for good, whereas a new connection reads everything again.
        return MessageReader.TryRead(_frame.WrittenSpan[_messages[_next++]], int.MaxValue, out var message, out var fault)
            ? message
            : throw new GatewayConnectionLostException($"The server sent a faulty message. {fault.Cause}");
    }

    private async ValueTask ReadFrameAsync(CancellationToken cancellation)
    {
        _frame = _frame.Capacity > MaxKeptBytes ? new() : _frame;
        _frame.ResetWrittenCount();
        _messages.Clear();
        _next = 0;

        ValueWebSocketReceiveResult part;
        do
        {
            part = await socket.ReceiveAsync(_frame.GetMemory(MinReadBytes), cancellation).ConfigureAwait(false);
            Interlocked.Exchange(ref _lastHeard, time.GetTimestamp());
            if (part.MessageType == WebSocketMessageType.Close)
            {
                var code = (int?)socket.CloseStatus;
                throw new GatewayConnectionLostException(
                    $"The server closed the socket with code {code}. {socket.CloseStatusDescription}".TrimEnd(), null, code);
            }

            _frame.Advance(part.Count);
            if (_frame.WrittenCount > MaxFrameBytes)
            {
                throw new GatewayConnectionLostException($"The server sent a frame of more than {MaxFrameBytes} bytes.");
            }
        }
        while (!part.EndOfMessage);

        MessageReader.Split(_frame.WrittenSpan, _messages);
    }
}
