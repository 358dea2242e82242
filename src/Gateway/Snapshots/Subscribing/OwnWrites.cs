namespace Twinwire.Snapshots;

/// <summary>
/// Collects which of a client's subscriptions one of its writes has touched, so that the reply can wait for them. It is
/// ambient during the write, and so also sees the triggers that the handler makes by itself.
/// </summary>
internal sealed class OwnWrites(SubscriptionSet set)
{
    private static readonly AsyncLocal<OwnWrites?> Ambient = new();

    private readonly Lock _lock = new();
    private Dictionary<Subscription, long>? _touched = [];

    public static OwnWrites? Current
    {
        get => Ambient.Value;
        set => Ambient.Value = value;
    }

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
    public async Task WaitAsync(CancellationToken cancellation)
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

        using var timeout = new CancellationTokenSource(set.Options.SyncTimeout, set.Time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(timeout.Token, cancellation);
        await Task.WhenAll(touched.Select(pair => pair.Key.ReachAsync(pair.Value, either.Token)))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (timeout.IsCancellationRequested)
        {
            foreach (var (subscription, sequence) in touched)
            {
                subscription.MarkStaleIfBehind(sequence);
            }
        }
    }
}
