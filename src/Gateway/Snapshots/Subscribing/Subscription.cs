using Twinwire.Dispatch;
using Twinwire.Problems;
using Twinwire.Protocol;

namespace Twinwire.Snapshots;

/// <summary>
/// One client's interest in one URL. It belongs to one feed at a time and ignores all others, so it moves between reading for
/// itself and sharing a group's reads without ever going back to an older value.
/// </summary>
internal sealed class Subscription(SnapshotHub hub, SubscriptionSet set, MessageId id, RequestSpec request, string? heldTag)
{
    private static readonly Message Finished = new() { Status = StatusCodes.Status200OK };
    private static readonly Message Behind = KnownProblems.Behind.ToMessage(MessageType.Snapshot);

    private readonly Lock _lock = new();
    private readonly ReadProgress _progress = new();
    private readonly Recheck _recheck = new(hub.Refresh.Time);
    private Topic[] _likelyTopics = [new(request.Path[set.Origin.Root.Length..].Trim('/'))];
    private Feed? _feed;
    private long _joinedAt;
    private LiveTarget? _sourced;
    private bool _ended;
    private KeyValuePair<string, string>[]? _trace;

    public SubscriptionSet Set => set;

    public MessageId Id => id;

    public RequestSpec Request => request;

    public SnapshotSlot Slot { get; } = new(set, id, heldTag);

    public bool HasHadValue { get; private set; }

    public bool HasPassedRateLimit { get; private set; } = set.HasPassedRateLimit;

    /// <summary>What it counts for against the bound on the size of its client's requests.</summary>
    public long Weight { get; init; }

    public void Begin(KeyValuePair<string, string>[]? trace)
    {
        _trace = trace;
        Restart();
    }

    public KeyValuePair<string, string>[]? TakeTrace() => Interlocked.Exchange(ref _trace, null);

    /// <summary>
    /// Reads afresh as its own subscriber. This is admission, and the re-check too: until that read succeeds, the subscription
    /// is in no group and gets nothing from one.
    /// </summary>
    public void Restart(Feed? onlyFrom = null)
    {
        lock (_lock)
        {
            if (!_ended && (onlyFrom is null || onlyFrom == _feed))
            {
                _likelyTopics = _feed?.Target?.Interests.Topics ?? _likelyTopics;
                LeaveFeed();
                _feed = new PrivateFeed(hub.Refresh, this);
                _feed.Invalidate();
            }
        }
    }

    public void Invalidate()
    {
        lock (_lock)
        {
            _feed?.Invalidate();
        }
    }

    /// <summary>
    /// Whether a read will follow this trigger. Until the topics are known, that is a guess which is made true.
    /// </summary>
    public bool WillRefreshFor(Trigger trigger)
    {
        lock (_lock)
        {
            var known = _feed?.Target?.Interests;
            var matches = (known ?? new Interests(_likelyTopics, User: null)).Match(trigger);
            if (matches && known is null)
            {
                _feed?.Invalidate();
            }

            return matches;
        }
    }

    public void HurryIfBehind(long sequence)
    {
        lock (_lock)
        {
            if (!_progress.HasReached(sequence))
            {
                _feed?.Hurry();
            }
        }
    }

    /// <summary>Completes once what a trigger of this number changed is in the outbox, or the client knows why not.</summary>
    public Task ReachAsync(long sequence, CancellationToken cancellation) => _progress.WaitAsync(sequence, cancellation);

    public void MarkStaleIfBehind(long sequence)
    {
        lock (_lock)
        {
            if (!_progress.HasReached(sequence))
            {
                Slot.MarkStale(Behind);
                _progress.Owed = Math.Max(_progress.Owed, sequence);
            }
        }
    }

    public void Accept(Feed from, ReadOutcome outcome)
    {
        var hasRoom = set.Outbox.Budget.MakeRoom();
        if (outcome.Value is not null)
        {
            Slot.Prepare(outcome.Value);
        }

        lock (_lock)
        {
            // A group's read that began before this member joined may be older than the member's own.
            if (from != _feed || (from is SharedFeed && (outcome.Read.Cause.Sequence < _joinedAt || _recheck.HasExpired)))
            {
                return;
            }

            HasPassedRateLimit |= outcome.Read.Entered;
            if (from is PrivateFeed own && outcome is { Read.IsLast: false } and ({ Value: not null } or { IsPassing: true }))
            {
                Admit(own, outcome);
            }

            if (outcome.Value is { } value)
            {
                Deliver(outcome.Read, value, hasRoom);
            }
            else if (outcome.IsPassing)
            {
                Slot.MarkStale(outcome.Trouble!);
                _progress.Advance(outcome.Read.Cause.Sequence);
            }
            else
            {
                End(outcome.Trouble);
            }
        }
    }

    /// <summary>Ends with this message to the client, or silently.</summary>
    public void End(Message? message = null)
    {
        lock (_lock)
        {
            if (_ended)
            {
                return;
            }

            _ended = true;
            LeaveFeed();
            hub.Sources.Move(ref _sourced, to: null);
            set.Forget(this);
            Slot.Close(message);
            _progress.Advance(long.MaxValue);
        }
    }

    private void Deliver(SnapshotRead read, SnapshotValue value, bool hasRoom)
    {
        // A last value cannot wait: the next read might not know that it is the last.
        if (!Slot.TryOffer(value, hasRoom || read.IsLast))
        {
            // A feed of its own waits for room and then reads again, without holding the value or troubling a group.
            Restart();
            return;
        }

        HasHadValue = true;
        _progress.Advance(read.Cause.Sequence);
        if (!_progress.HasReached(_progress.Owed))
        {
            // Newer than what the client held, but still from before its own write.
            Slot.MarkStale(Behind);
        }

        if (read.IsLast)
        {
            End(Finished);
        }
    }

    private void Admit(PrivateFeed own, ReadOutcome outcome)
    {
        if (!outcome.Read.Entered || own.Target is not { } target)
        {
            return;
        }

        // After a failure too: the handler may have nothing to say until its source runs.
        hub.Sources.Move(ref _sourced, target);

        var changed = outcome.Read.Expires != _recheck.Expires;
        _recheck.Expires = outcome.Read.Expires;
        if (target.GroupKey is not null && outcome.Value is { IsSuccess: true } && !_recheck.HasExpired)
        {
            // The group listens before the own feed stops, so every change is heard by one of them.
            var group = hub.Groups.Join(target, this);
            (_feed, _joinedAt) = (group, hub.Refresh.Index.NextSequence());
            if (own.Stop())
            {
                group.Invalidate();
            }

            _recheck.Schedule(target.Options.RecheckInterval, () => Restart(onlyFrom: group));
        }
        else if (changed && _recheck.Expires is not null)
        {
            _recheck.Schedule(interval: null, () => Restart(onlyFrom: own));
        }
    }

    private void LeaveFeed()
    {
        _recheck.Clear();
        if (_feed is SharedFeed group)
        {
            hub.Groups.Leave(group, this);
        }
        else
        {
            _feed?.Stop();
        }

        _feed = null;
    }
}
