using System.Threading.Channels;

namespace Twinwire.Client;

/// <summary>
/// The mailbox between a feed and one consumer. It has room for one state, so a slow consumer gets only the latest.
/// </summary>
/// <param name="scope">Whose lock guards the mailbox's ticks.</param>
/// <param name="isCallback">False for an enumerator, which writes do not wait for: only its owner can make it move.</param>
internal sealed class Listener(SnapshotScope scope, bool isCallback)
{
    private static readonly AsyncLocal<Turn?> CurrentTurn = new();

    private readonly Channel<FeedState> _mailbox =
        Channel.CreateBounded<FeedState>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropOldest });

    private long _seen = isCallback ? 0 : long.MaxValue;
    private int _writes;

    /// <summary>The listener whose callback the calling code is part of, if any.</summary>
    public static Listener? Running => CurrentTurn.Value?.Owner;

    /// <summary>The tick of the last state that it was sent.</summary>
    public long Offered { get; private set; }

    /// <summary>Whether its callback is in a write of its own.</summary>
    public bool IsWriting => Volatile.Read(ref _writes) > 0;

    public bool HasSeen(long tick) => _seen >= tick;

    public IAsyncEnumerable<FeedState> ReadAllAsync(CancellationToken cancellation) => _mailbox.Reader.ReadAllAsync(cancellation);

    public void Offer(FeedState state) => Offered = _mailbox.Writer.TryWrite(state) ? state.Tick : Offered;

    public void Complete() => _mailbox.Writer.TryComplete();

    public void Remove()
    {
        Complete();
        _mailbox.Reader.TryRead(out _);
        MarkSeen(long.MaxValue);
    }

    public IDisposable BeginWrite()
    {
        Interlocked.Increment(ref _writes);
        scope.Pulse();
        return new Undo(() => Interlocked.Decrement(ref _writes));
    }

    /// <summary>Runs the callback for one state at a time, until the mailbox closes.</summary>
    public async Task DeliverAsync(Func<FeedState, Task> callback, Action<Exception> onError)
    {
        await foreach (var state in ReadAllAsync(CancellationToken.None).ConfigureAwait(false))
        {
            var turn = CurrentTurn.Value = new Turn { Owner = this };
            try
            {
                await callback(state).ConfigureAwait(false);
            }
            catch (Exception cause)
            {
                onError(cause);
            }

            // Tasks that the callback started and left behind inherit the turn, but no longer hold this listener up.
            turn.Owner = null;
            MarkSeen(state.Tick);
        }
    }

    private void MarkSeen(long tick)
    {
        lock (scope.Gate)
        {
            _seen = Math.Max(_seen, tick);
        }

        scope.Pulse();
    }

    private sealed class Turn
    {
        public Listener? Owner { get; set; }
    }
}
