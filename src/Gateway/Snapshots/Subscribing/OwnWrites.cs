namespace Twinwire.Snapshots;

/// <summary>
/// Collects which of a client's subscriptions one of its writes has touched, so that the reply can wait for them.
/// </summary>
internal sealed class OwnWrites(SubscriptionSet set) : ITriggerWitness
{
    private readonly Lock _lock = new();
    private Dictionary<Subscription, long>? _touched = [];

    public void Note(Trigger trigger)
    {
        // Work that the handler left running still inherits this object after the reply has gone.
        if (Volatile.Read(ref _touched) is null)
        {
            return;
        }

        foreach (var subscription in set.All)
        {
            if (subscription.WillRefreshFor(trigger))
            {
                Await(subscription, trigger.Sequence);
            }
        }
    }

    public void Await(Subscription subscription, long sequence)
    {
        lock (_lock)
        {
            _touched?[subscription] = Math.Max(sequence, _touched.GetValueOrDefault(subscription));
        }
    }

    /// <summary>Waits until each touched subscription's news is in the outbox. Late ones are marked stale.</summary>
    public async Task WaitAsync(TimeSpan patience, CancellationToken cancellation)
    {
        Dictionary<Subscription, long>? touched;
        lock (_lock)
        {
            (touched, _touched) = (_touched, null);
        }

        if (touched is not { Count: > 0 })
        {
            return;
        }

        using var timeout = new CancellationTokenSource(patience, set.Time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(timeout.Token, cancellation);
        await ReachAllAsync(touched, either.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (timeout.IsCancellationRequested)
        {
            foreach (var (subscription, sequence) in touched)
            {
                subscription.MarkStaleIfBehind(sequence);
            }
        }
    }

    /// <summary>One after another: a waiter for each subscription of each call in progress would be a great many.</summary>
    private static async Task ReachAllAsync(Dictionary<Subscription, long> touched, CancellationToken cancellation)
    {
        foreach (var (subscription, sequence) in touched)
        {
            subscription.HurryIfBehind(sequence);
        }

        foreach (var (subscription, sequence) in touched)
        {
            await subscription.ReachAsync(sequence, cancellation);
        }
    }
}
