namespace Twinwire.Outgoing;

/// <summary>
/// Counts the bytes held for one client. Charging never fails, because the bytes exist already; whoever would make more
/// waits for room first.
/// </summary>
internal sealed class ByteBudget(long limit)
{
    /// <summary>What a queued item costs besides its body, so that empty ones are bounded too.</summary>
    public const int ItemOverhead = 256;

    private const int StreamBacklog = 256 * 1024;

    private long _held;
    private long _unsent;
    private bool _lifted;
    private object? _overdrawn;
    private TaskCompletionSource? _released;

    /// <summary>
    /// Lets go of what is only kept as an optimisation. It takes locks, so it never runs inside <see cref="Charge"/>.
    /// </summary>
    public Action? Shed { get; set; }

    public long Limit => limit;

    public long Held => Volatile.Read(ref _held);

    public bool HasRoom => Held <= limit || Volatile.Read(ref _lifted);

    private bool HasShortBacklog => Volatile.Read(ref _unsent) <= Math.Min(StreamBacklog, limit);

    public void Charge(long bytes) => Interlocked.Add(ref _held, bytes);

    public void Release(long bytes)
    {
        Interlocked.Add(ref _held, -bytes);
        if (Volatile.Read(ref _released) is not null)
        {
            Interlocked.Exchange(ref _released, null)?.TrySetResult();
        }
    }

    /// <summary>Charges bytes that will be released by nothing more than the client reading them.</summary>
    public void ChargeUnsent(long bytes)
    {
        Interlocked.Add(ref _unsent, bytes);
        Charge(bytes);
    }

    public void ReleaseUnsent(long bytes)
    {
        Interlocked.Add(ref _unsent, -bytes);
        Release(bytes);
    }

    /// <summary>The client has gone, so nothing will drain. Writes that outlive it must not wait for that.</summary>
    public void Lift()
    {
        Volatile.Write(ref _lifted, true);
        Release(0);
    }

    /// <summary>Sheds what it can if the budget is spent, and tells whether there is room now.</summary>
    public bool MakeRoom()
    {
        if (!HasRoom)
        {
            Shed?.Invoke();
        }

        return HasRoom;
    }

    public ValueTask WaitForRoomAsync(CancellationToken cancellation) =>
        WaitAsync(static (budget, _) => budget.MakeRoom(), null, cancellation);

    /// <summary>
    /// Waits until a reply under construction may grow. When half-built replies alone fill the budget, none could ever finish,
    /// so one at a time may overdraw it until <see cref="FinishGrowing"/>.
    /// </summary>
    public ValueTask WaitToGrowAsync(object reply, CancellationToken cancellation) =>
        WaitAsync(static (budget, growing) => budget.MakeRoom() || budget.MayOverdraw(growing!), reply, cancellation);

    /// <summary>
    /// Waits until a stream may add an item. A stream always has more, so it is held to a short backlog: filling the budget
    /// would put every other reply behind it.
    /// </summary>
    public ValueTask WaitToStreamAsync(CancellationToken cancellation) =>
        WaitAsync(static (budget, _) => budget.HasShortBacklog, null, cancellation);

    public void FinishGrowing(object reply, long charged)
    {
        Interlocked.CompareExchange(ref _overdrawn, null, reply);
        Release(charged);
    }

    private async ValueTask WaitAsync(Func<ByteBudget, object?, bool> mayProceed, object? state, CancellationToken cancellation)
    {
        while (!mayProceed(this, state))
        {
            var fresh = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            var released = Interlocked.CompareExchange(ref _released, fresh, null) ?? fresh;

            // Bytes released before the signal was in place would otherwise wake nobody.
            if (!mayProceed(this, state))
            {
                await released.Task.WaitAsync(cancellation);
            }
        }
    }

    private bool MayOverdraw(object reply) =>
        Volatile.Read(ref _unsent) == 0 && (Interlocked.CompareExchange(ref _overdrawn, reply, null) ?? reply) == reply;
}
