namespace Twinwire.Snapshots;

/// <summary>The last few triggers, for a listener whose read began before it could listen. The index holds the lock.</summary>
internal sealed class RecentTriggers
{
    private const int Capacity = 64;

    private readonly Queue<Trigger> _kept = new(Capacity);
    private long _lastForgotten;

    public void Add(Trigger trigger)
    {
        _lastForgotten = _kept.Count == Capacity ? _kept.Dequeue().Sequence : _lastForgotten;
        _kept.Enqueue(trigger.Extra is null ? trigger : trigger with { Extra = null });
    }

    /// <summary>Whether a trigger with a higher number concerns these interests, or is too old to tell.</summary>
    public bool MayConcern(Interests interests, long since) =>
        _lastForgotten > since || _kept.Any(trigger => trigger.Sequence > since && interests.Match(trigger));
}
