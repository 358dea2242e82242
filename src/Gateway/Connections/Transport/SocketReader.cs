using System.Net.WebSockets;
using Twinwire.Outgoing;

namespace Twinwire.Connections;

/// <summary>Reads whole messages off a link, within the size limit, until the client closes or the link is lost.</summary>
internal sealed class SocketReader(Link link, IFrameHandler handler, int maxMessageBytes)
{
    private const int CloseFactor = 16;

    // While a client floods, no read ever waits, and the reader would keep its thread from everybody else.
    private const int MessagesPerTurn = 128;

    private readonly PooledBuffer _buffer = new();

    public long Messages { get; private set; }

    public long Bytes { get; private set; }

    public async Task RunAsync()
    {
        try
        {
            // An empty read waits for the next message without holding a buffer, which is what keeps an idle socket small.
            while (await link.Socket.ReceiveAsync(link.Stream?.HasUnread == true ? Room() : default(Memory<byte>), default)
                is { MessageType: not WebSocketMessageType.Close } part)
            {
                _buffer.Advance(part.Count);
                while (!part.EndOfMessage && _buffer.Length <= maxMessageBytes)
                {
                    part = await link.Socket.ReceiveAsync(Room(), CancellationToken.None);
                    _buffer.Advance(part.Count);
                }

                if (part.MessageType == WebSocketMessageType.Close)
                {
                    return;
                }

                var length = _buffer.Length;
                (Messages, Bytes) = (Messages + 1, Bytes + length);
                var handling = part.MessageType == WebSocketMessageType.Binary ? handler.OnBinaryAsync()
                    : length > maxMessageBytes ? handler.OnTooLargeAsync(_buffer.Written.Span)
                    : handler.OnMessageAsync(_buffer.Written.Span);
                _buffer.Clear();
                link.Liveness.ReaderPaused = !handling.IsCompleted;
                await handling;
                link.Liveness.ReaderPaused = false;
                if (!part.EndOfMessage && !await DiscardRestAsync(length))
                {
                    return;
                }

                if (Messages % MessagesPerTurn == 0)
                {
                    await Task.Yield();
                }
            }
        }
        catch (Exception exception) when (SocketFaults.IsLinkLoss(exception))
        {
            link.Abort();
        }
        finally
        {
            _buffer.Clear();
        }
    }

    /// <summary>Never more than one byte past the limit, which is enough to tell that it has been passed.</summary>
    private Memory<byte> Room()
    {
        var room = _buffer.GetMemory();
        return room[..(int)Math.Min(room.Length, maxMessageBytes + 1L - _buffer.Length)];
    }

    private async Task<bool> DiscardRestAsync(long length)
    {
        ValueWebSocketReceiveResult part;
        do
        {
            part = await link.Socket.ReceiveAsync(_buffer.GetMemory(), CancellationToken.None);
            (length, Bytes) = (length + part.Count, Bytes + part.Count);
            if (length > (long)CloseFactor * maxMessageBytes)
            {
                handler.OnFarTooLarge();
            }
        }
        while (!part.EndOfMessage);

        _buffer.Clear();
        return part.MessageType != WebSocketMessageType.Close;
    }
}
