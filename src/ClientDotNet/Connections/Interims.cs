using System.Threading.Channels;
using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>
/// The items or progress messages that come ahead of one call's reply, on their way from the reader to the caller. Items are
/// bounded by the credit given for them. Progress has no flow control, and is bounded in bytes.
/// </summary>
internal sealed class Interims(MessageType wanted)
{
    private const int FirstCredit = 16;
    private const int MinCredit = 2;
    private const int MaxCredit = 256;
    private const int WindowBytes = 4 * 1024 * 1024;
    private const int MaxProgressBytes = 32 * 1024 * 1024;
    private const int MessageOverhead = 256;

    private readonly Channel<Message> _waiting = Channel.CreateUnbounded<Message>();
    private (SocketConnection Connection, MessageId Id) _call;
    private long _bytes;
    private long _granted = FirstCredit;
    private long _received;
    private long _taken;
    private int _largest = 1;

    public MessageType Wanted => wanted;

    /// <summary>The credit that the call starts with, or null if it is not for a stream.</summary>
    public int? Credit => wanted == MessageType.Item ? FirstCredit : null;

    /// <summary>Whether the handler has shown that it runs, after which the call must not be sent again.</summary>
    public bool HasBegun { get; private set; }

    public void Attach(SocketConnection connection, MessageId id) => _call = (connection, id);

    /// <summary>Runs on the reader.</summary>
    public void Add(Message message)
    {
        HasBegun = true;
        if (message.Type != wanted && Interlocked.Read(ref _bytes) > 0)
        {
            // It is only a sign of life, and one is waiting already.
            return;
        }

        var bytes = Interlocked.Add(ref _bytes, message.Body.Length + MessageOverhead);
        if (message.Type == MessageType.Item && ++_received > Interlocked.Read(ref _granted))
        {
            _call.Connection.Lifetime.End(new("The server sent items that it had no credit for."));
        }
        else if (message.Type == MessageType.Progress && bytes > MaxProgressBytes)
        {
            _call.Connection.Lifetime.End(new($"A progress callback is more than {MaxProgressBytes} bytes behind."));
        }
        else
        {
            _waiting.Writer.TryWrite(message);
        }
    }

    public void Complete() => _waiting.Writer.TryComplete();

    /// <summary>Gives the next message, or null when the call is over and all have been taken.</summary>
    public async ValueTask<Message?> TakeAsync(TimeSpan patience, TimeProvider time)
    {
        if (!_waiting.Reader.TryRead(out var message))
        {
            using var silence = new CancellationTokenSource(patience, time);
            await _waiting.Reader.WaitToReadAsync(silence.Token).ConfigureAwait(false);
            if (!_waiting.Reader.TryRead(out message))
            {
                return null;
            }
        }

        Interlocked.Add(ref _bytes, -(message.Body.Length + MessageOverhead));
        if (message.Type == MessageType.Item)
        {
            Replenish(message.Body.Length);
        }

        return message;
    }

    // Small items need a wide window to keep a distant link busy, and large ones a narrow one to keep memory down.
    private void Replenish(int itemBytes)
    {
        _largest = Math.Max(_largest, itemBytes);
        var window = (int)Math.Clamp(Math.Min(WindowBytes / _largest, FirstCredit + ++_taken), MinCredit, MaxCredit);
        var missing = window - (int)(_granted - _taken);
        if (missing >= window / 2 && _call.Connection.Lifetime.IsOpen)
        {
            Interlocked.Add(ref _granted, missing);
            _call.Connection.Post(new Message { Type = MessageType.Credit, Id = _call.Id, Credit = missing });
        }
    }
}
