namespace Twinwire.Snapshots;

/// <summary>
/// Bounds how many reads run at once. A read that a writer is waiting for goes ahead of the queue, but only every other turn,
/// so that steady writers cannot starve everyone else.
/// </summary>
internal sealed class RefreshGate(int capacity)
{
    private readonly Lock _lock = new();
    private readonly LinkedList<Ticket> _ordinary = [];
    private readonly LinkedList<Ticket> _urgent = [];
    private int _running;
    private bool _urgentWentLast;

    public int Waiting
    {
        get
        {
            lock (_lock)
            {
                return _ordinary.Count + _urgent.Count;
            }
        }
    }

    public async ValueTask<Turn> EnterAsync(Ticket ticket, CancellationToken cancellation)
    {
        TaskCompletionSource admitted;
        lock (_lock)
        {
            if (_running < capacity)
            {
                _running++;
                return new Turn(this);
            }

            // The gate is published before the flag is read, and Hurry does the reverse, so one of the two sees the other.
            Interlocked.Exchange(ref ticket.WaitingAt, this);
            ticket.Admitted = admitted = new(TaskCreationOptions.RunContinuationsAsynchronously);
            ticket.Place = (ticket.IsUrgent ? _urgent : _ordinary).AddLast(ticket);
        }

        using (cancellation.UnsafeRegister(_ => Withdraw(ticket, cancellation), null))
        {
            await admitted.Task;
        }

        return new Turn(this);
    }

    private void Withdraw(Ticket ticket, CancellationToken cancellation)
    {
        lock (_lock)
        {
            if (ticket.WaitingAt == this)
            {
                Dequeue(ticket).SetCanceled(cancellation);
            }
        }
    }

    private void Promote(Ticket ticket)
    {
        lock (_lock)
        {
            if (ticket.Place is { } place && place.List == _ordinary)
            {
                _ordinary.Remove(place);
                _urgent.AddLast(place);
            }
        }
    }

    private void Exit()
    {
        lock (_lock)
        {
            var next = _urgentWentLast ? _ordinary.First ?? _urgent.First : _urgent.First ?? _ordinary.First;
            if (next is null)
            {
                _running--;
                return;
            }

            _urgentWentLast = next.List == _urgent;
            Dequeue(next.Value).SetResult();
        }
    }

    private static TaskCompletionSource Dequeue(Ticket ticket)
    {
        ticket.Place!.List!.Remove(ticket.Place);
        (ticket.Place, ticket.WaitingAt) = (null, null);
        return ticket.Admitted!;
    }

    /// <summary>A place in a gate, given up by disposing. The default value holds none.</summary>
    public readonly struct Turn(RefreshGate gate) : IDisposable
    {
        public void Dispose() => gate?.Exit();
    }

    /// <summary>One feed's claim, at one gate at a time.</summary>
    public sealed class Ticket
    {
        internal RefreshGate? WaitingAt;
        internal LinkedListNode<Ticket>? Place;
        internal TaskCompletionSource? Admitted;
        private bool _urgent;

        public bool IsUrgent => Volatile.Read(ref _urgent);

        public void Hurry()
        {
            Interlocked.Exchange(ref _urgent, true);
            Volatile.Read(ref WaitingAt)?.Promote(this);
        }

        public void Calm() => Volatile.Write(ref _urgent, false);
    }
}
