using System.Runtime.InteropServices;

namespace Twinwire.Snapshots;

/// <summary>The shared feeds of this server. Each lives from its first member's arrival until its last member leaves.</summary>
internal sealed class SharedGroups(RefreshServices services)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<(SnapshotOptions, string), SharedFeed> _groups = [];

    public SharedFeed Join(LiveTarget target, Subscription member)
    {
        lock (_lock)
        {
            ref var group = ref CollectionsMarshal.GetValueRefOrAddDefault(_groups, KeyOf(target), out _);
            group ??= new SharedFeed(services, target);
            group.Add(member);
            return group;
        }
    }

    public void Leave(SharedFeed group, Subscription member)
    {
        lock (_lock)
        {
            if (!group.RemoveAndIsEmpty(member))
            {
                return;
            }

            _groups.Remove(KeyOf(group.Target!));
        }

        group.Stop();
    }

    private static (SnapshotOptions, string) KeyOf(LiveTarget target) => (target.Options, target.GroupKey!);
}
