namespace Twinwire.Snapshots;

/// <summary>How far a subscription's reads have come, in the numbering of the <see cref="TopicIndex"/>.</summary>
internal sealed class ReadProgress
{
    private long _reached;
    private TaskCompletionSource? _advanced;

    /// <summary>The latest write that was answered before the subscription showed it. It stays stale until then.</summary>
    public long Owed { get; set; }

    public bool HasReached(long sequence) => Volatile.Read(ref _reached) >= sequence;

    /// <summary>Called under the subscription's lock.</summary>
    public void Advance(long sequence)
    {
        Interlocked.Exchange(ref _reached, Math.Max(_reached, sequence));
        Interlocked.Exchange(ref _advanced, null)?.SetResult();
    }

    public async Task WaitAsync(long sequence, CancellationToken cancellation)
    {
        while (!HasReached(sequence))
        {
            var fresh = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            var advanced = Interlocked.CompareExchange(ref _advanced, fresh, null) ?? fresh;

            // An advance made before the signal was in place would otherwise wake nobody.
            if (!HasReached(sequence))
            {
                await advanced.Task.WaitAsync(cancellation);
            }
        }
    }
}
