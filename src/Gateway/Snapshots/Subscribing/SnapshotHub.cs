namespace Twinwire.Snapshots;

/// <summary>The server-wide parts that every subscription uses, behind one reference.</summary>
internal sealed class SnapshotHub(RefreshServices refresh, SharedGroups groups, SnapshotSources sources)
{
    private int _subscriptions;

    public RefreshServices Refresh => refresh;

    public SharedGroups Groups => groups;

    public SnapshotSources Sources => sources;

    public int SubscriptionCount => Volatile.Read(ref _subscriptions);

    public void Count(int change) => Interlocked.Add(ref _subscriptions, change);
}
