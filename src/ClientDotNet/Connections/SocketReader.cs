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
    private long _reads;

    /// <summary>When bytes last came. Part of a frame counts: a large one on a slow link is not silence.</summary>
    public long LastHeard => Interlocked.Read(ref _lastHeard);

    /// <summary>How often bytes have come.</summary>
    public long Reads => Interlocked.Read(ref _reads);

    /// <summary>The application's notice that it is closing the socket, if one has come.</summary>
    public Message? Bye { get; private set; }

    /// <summary>The message read last, if it was an error: the server gives its reason for a close that way.</summary>
    public Message? LastError { get; private set; }

    /// <summary>Gives the next message. One of an unknown type has its whole text as its body.</summary>
    /// <exception cref="GatewayConnectionLostException">The server closed the socket, or broke the protocol.</exception>
    public async ValueTask<Message> ReadAsync(CancellationToken cancellation)
    {
        while (_next == _messages.Count)
        {
            await ReadFrameAsync(cancellation).ConfigureAwait(false);
        }

        var message = Parse(_frame.WrittenSpan[_messages[_next++]]);
        Bye = message.Type == MessageType.Bye ? message : Bye;
        LastError = message.Type == MessageType.Error ? message : null;
        return message;
    }

    private static Message Parse(ReadOnlySpan<byte> text)
    {
        var isSound = MessageReader.TryRead(text, int.MaxValue, out var message, out var fault);

        // A later version's message may use a known field's name for something else.
        if (message.Type == MessageType.Unknown && (isSound || IsJsonObject(text)))
        {
            return new Message { Body = text.ToArray() };
        }

        // Skipping a faulty message could lose a value for good, whereas a new connection reads everything again.
        return isSound ? message : throw new GatewayConnectionLostException($"The server sent a faulty message. {fault!.Cause}");
    }

    private static bool IsJsonObject(ReadOnlySpan<byte> text) =>
        text.StartsWith("{"u8) && Bodies.ChooseEncoding("application/json", text) == BodyEncoding.Json;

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
            Interlocked.Increment(ref _reads);
            if (part.MessageType == WebSocketMessageType.Close)
            {
                var (code, reason) = ((int?)socket.CloseStatus, socket.CloseStatusDescription ?? "");
                throw new GatewayConnectionLostException(
                    $"The server closed the socket with code {code}. {reason}".TrimEnd(), null, code, reason);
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
