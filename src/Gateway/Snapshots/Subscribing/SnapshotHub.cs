namespace Twinwire.Snapshots;

/// <summary>The server-wide parts that every subscription uses, behind one reference.</summary>
internal sealed class SnapshotHub
{
    private int _subscriptions;

    public SnapshotHub(RefreshServices refresh, SharedGroups groups, SnapshotSources sources)
    {
        (Refresh, Groups, Sources) = (refresh, groups, sources);
        refresh.Metrics.ObserveSnapshots(() => SubscriptionCount, () => refresh.Gate.Waiting);
    }

    public RefreshServices Refresh { get; }

    public SharedGroups Groups { get; }

    public SnapshotSources Sources { get; }

    public int SubscriptionCount => Volatile.Read(ref _subscriptions);

    public void Count(int change) => Interlocked.Add(ref _subscriptions, change);
}
