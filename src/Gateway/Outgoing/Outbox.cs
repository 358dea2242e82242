using Twinwire.Protocol;

namespace Twinwire.Outgoing;

/// <summary>
/// What is waiting to go to one client, in order. Anyone may add to it without blocking. One writer drains it, and is
/// scheduled whenever there is work and it is resting.
/// </summary>
internal sealed class Outbox(ByteBudget budget, IThreadPoolWorkItem writer)
{
    private const int IdleCapacity = 32;

    // Also the lock, because each further object is paid for by every idle socket.
    private readonly Queue<object> _items = new();
    private bool _writing;
    private bool _completed;

    public ByteBudget Budget => budget;

    public int Count
    {
        get
        {
            lock (_items)
            {
                return _items.Count;
            }
        }
    }

    public void Send(Message message) => Add(message);

    public void Send(IOutboxSlot slot) => Add(slot);

    /// <summary>Accepts nothing more. The writer runs once more, to send what is left and finish.</summary>
    public void Complete()
    {
        lock (_items)
        {
            _completed = true;
            Wake();
        }
    }

    /// <summary>Completes, and forgets what has not been sent.</summary>
    public void Discard()
    {
        lock (_items)
        {
            while (_items.TryDequeue(out var item))
            {
                budget.ReleaseUnsent(SizeOf(item));
            }

            Complete();
        }
    }

    /// <summary>For the writer: moves the next item into the sink.</summary>
    public bool TryTake(IMessageSink sink)
    {
        object? item;
        lock (_items)
        {
            if (!_items.TryDequeue(out item))
            {
                return false;
            }
        }

        budget.ReleaseUnsent(SizeOf(item));
        if (item is Message message)
        {
            sink.Add(message);
        }
        else
        {
            ((IOutboxSlot)item).WriteTo(sink);
        }

        return true;
    }

    /// <summary>
    /// For the writer: stops it if nothing is waiting. After <paramref name="completed"/> it is never scheduled again.
    /// </summary>
    public bool TryRest(out bool completed)
    {
        lock (_items)
        {
            completed = _completed;
            if (_items.Count > 0)
            {
                return false;
            }

            _writing = _completed;
            if (_items.Capacity > IdleCapacity)
            {
                _items.TrimExcess(IdleCapacity);
            }

            return true;
        }
    }

    private static long SizeOf(object item) => ByteBudget.ItemOverhead + (item is Message message ? message.Body.Length : 0);

    private void Add(object item)
    {
        lock (_items)
        {
            if (!_completed)
            {
                budget.ChargeUnsent(SizeOf(item));
                _items.Enqueue(item);
                Wake();
            }
        }
    }

    private void Wake()
    {
        if (!_writing)
        {
            _writing = true;

            // The back of the global queue, not this thread's own: the calls that are already queued finish first, and one
            // write then carries all their replies.
            ThreadPool.UnsafeQueueUserWorkItem(writer, preferLocal: false);
        }
    }
}
