namespace Twinwire.Snapshots;

/// <summary>
/// Finds who a trigger concerns, in a tree of path segments, at a cost in proportion to the matches. It also numbers triggers
/// and reads from one counter: a read with a higher number than a trigger began after it, and so shows its change.
/// </summary>
internal sealed class TopicIndex
{
    // Paths come from clients. Deeper topics share a node, which costs spare refreshes but bounds the tree.
    private const int MaxDepth = 32;

    private readonly Lock _lock = new();
    private readonly TopicNode _root = new(null, "");
    private readonly RecentTriggers _recent = new();
    private long _sequence;

    public bool IsEmpty => _root.IsEmpty;

    public long NextSequence() => Interlocked.Increment(ref _sequence);

    /// <summary>
    /// Starts listening, and tells whether a change numbered above <paramref name="since"/> may have been missed.
    /// </summary>
    public bool Add(ITopicListener listener, Interests interests, long since = long.MaxValue)
    {
        lock (_lock)
        {
            foreach (var topic in interests.Topics)
            {
                NodeOf(topic).Add(listener, topic.Below, interests.User);
            }

            return _recent.MayConcern(interests, since);
        }
    }

    public void Remove(ITopicListener listener, Interests interests)
    {
        lock (_lock)
        {
            foreach (var topic in interests.Topics)
            {
                NodeOf(topic).Remove(listener, topic.Below, interests.User);
            }
        }
    }

    /// <summary>
    /// Numbering and notifying are one step, so a listener that moves hears a trigger in one place or the other.
    /// </summary>
    public void Publish(Trigger trigger)
    {
        lock (_lock)
        {
            trigger.Sequence = NextSequence();
            _recent.Add(trigger);
            foreach (var topic in trigger.Topics)
            {
                Publish(trigger, topic);
            }
        }
    }

    private void Publish(Trigger trigger, Topic topic)
    {
        var node = _root;
        var path = topic.Path.AsSpan();
        if (!path.IsEmpty)
        {
            foreach (var segment in path.Split('/'))
            {
                node.Notify(trigger, below: true);
                node.Notify(trigger, below: false);
                if (node.Depth == MaxDepth || node.Find(path[segment]) is not { } child)
                {
                    return;
                }

                node = child;
            }
        }

        if (topic.Below)
        {
            node.NotifyTree(trigger);
        }
        else
        {
            node.Notify(trigger, below: false);
        }
    }

    private TopicNode NodeOf(Topic topic) => topic.Path.Length == 0
        ? _root
        : topic.Path.Split('/').Take(MaxDepth).Aggregate(_root, (node, segment) => node.GetOrAdd(segment));
}
