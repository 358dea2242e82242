using System.Runtime.InteropServices;

namespace Twinwire.Snapshots;

/// <summary>One path segment in the <see cref="TopicIndex"/>, which holds the lock. An empty node leaves the tree.</summary>
internal sealed class TopicNode(TopicNode? parent, string segment)
{
    private Dictionary<string, TopicNode>? _children;
    private Listeners? _here;
    private Listeners? _below;

    public int Depth { get; } = parent is null ? 0 : parent.Depth + 1;

    public bool IsEmpty => _children is not { Count: > 0 } && _here is null && _below is null;

    public TopicNode? Find(ReadOnlySpan<char> name) =>
        _children?.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(name, out var child) == true ? child : null;

    public TopicNode GetOrAdd(string name)
    {
        _children ??= new(StringComparer.OrdinalIgnoreCase);
        return CollectionsMarshal.GetValueRefOrAddDefault(_children, name, out _) ??= new TopicNode(this, name);
    }

    public void Add(ITopicListener listener, bool below, string? user) =>
        ((below ? ref _below : ref _here) ??= new()).Add(listener, user);

    public void Remove(ITopicListener listener, bool below, string? user)
    {
        ref var listeners = ref below ? ref _below : ref _here;
        if (listeners?.RemoveAndIsEmpty(listener, user) == true)
        {
            listeners = null;
        }

        Prune();
    }

    public void Notify(Trigger trigger, bool below) => (below ? _below : _here)?.Notify(trigger);

    public void NotifyTree(Trigger trigger)
    {
        _here?.Notify(trigger);
        _below?.Notify(trigger);
        foreach (var child in _children?.Values.AsEnumerable() ?? [])
        {
            child.NotifyTree(trigger);
        }
    }

    private void Prune()
    {
        if (IsEmpty && parent is not null)
        {
            parent._children!.Remove(segment);
            parent.Prune();
        }
    }

    /// <summary>Kept apart by user, so that one user's trigger never walks the others' listeners.</summary>
    private sealed class Listeners
    {
        private readonly HashSet<ITopicListener> _unscoped = [];
        private Dictionary<string, HashSet<ITopicListener>>? _byUser;

        public void Add(ITopicListener listener, string? user) =>
            (user is null ? _unscoped : CollectionsMarshal.GetValueRefOrAddDefault(_byUser ??= [], user, out _) ??= [])
                .Add(listener);

        public bool RemoveAndIsEmpty(ITopicListener listener, string? user)
        {
            if (user is null)
            {
                _unscoped.Remove(listener);
            }
            else if (_byUser?.GetValueOrDefault(user) is { } own && own.Remove(listener) && own.Count == 0)
            {
                _byUser.Remove(user);
            }

            return _unscoped.Count == 0 && _byUser is not { Count: > 0 };
        }

        public void Notify(Trigger trigger)
        {
            Notify(_unscoped, trigger);
            if (trigger.User is null)
            {
                foreach (var own in _byUser?.Values.AsEnumerable() ?? [])
                {
                    Notify(own, trigger);
                }
            }
            else if (_byUser?.GetValueOrDefault(trigger.User) is { } own)
            {
                Notify(own, trigger);
            }
        }

        private static void Notify(HashSet<ITopicListener> listeners, Trigger trigger)
        {
            foreach (var listener in listeners)
            {
                listener.OnTrigger(trigger);
            }
        }
    }
}
