using Twinwire.Dispatch;
using Twinwire.Options;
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
    private Feed? _feed;
    private long _joinedAt;
    private DateTimeOffset? _expires;
    private ITimer? _recheck;
    private LiveTarget? _sourced;
    private bool _ended;

    public SubscriptionSet Set => set;

    public MessageId Id => id;

    public RequestSpec Request => request;

    public SnapshotSlot Slot { get; } = new(set, id, heldTag);

    public Interests? Interests { get; set; }

    public bool HasHadValue { get; private set; }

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

    /// <summary>Completes once what a trigger of this number changed is in the outbox, or the client knows why not.</summary>
    public Task ReachAsync(long sequence, CancellationToken cancellation)
    {
        lock (_lock)
        {
            if (!_progress.HasReached(sequence))
            {
                _feed?.Hurry();
            }
        }

        return _progress.WaitAsync(sequence, cancellation);
    }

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
            if (from != _feed || (from is SharedFeed && (outcome.Read.Cause.Sequence < _joinedAt || HasExpired())))
            {
                return;
            }

            if (outcome.Value is { } value)
            {
                Deliver(from, outcome.Read, value, hasRoom);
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
            if (_sourced is not null)
            {
                hub.Sources.RemoveWatcher(_sourced);
            }

            set.Forget(this);
            Slot.Close(message);
            _progress.Advance(long.MaxValue);
        }
    }

    private void Deliver(Feed from, SnapshotRead read, SnapshotValue value, bool hasRoom)
    {
        if (!Slot.TryOffer(value, hasRoom))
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
        else if (from is PrivateFeed own)
        {
            Admit(own, read.Expires, value.IsSuccess);
        }
    }

    private void Admit(PrivateFeed own, DateTimeOffset? expires, bool mayRead)
    {
        var target = own.Target!;
        WatchSource(target);

        var changed = expires != _expires;
        _expires = expires;
        if (target.Options.RecheckInterval is { } interval && mayRead && !HasExpired())
        {
            // The group listens before the own feed stops, so every change is heard by one of them.
            var group = hub.Groups.Join(target, this);
            (_feed, _joinedAt) = (group, hub.Refresh.Index.NextSequence());
            if (own.Stop())
            {
                group.Invalidate();
            }

            // Early by a random part, so that members who joined together are not re-checked together.
            ScheduleRecheck(interval * (1 - (Random.Shared.NextDouble() / 5)));
        }
        else if (changed && expires is not null)
        {
            ScheduleRecheck(Durations.Longest);
        }
    }

    private void WatchSource(LiveTarget target)
    {
        if (target.Options.RunSource is not null && target != _sourced)
        {
            hub.Sources.AddWatcher(target);
            if (_sourced is not null)
            {
                hub.Sources.RemoveWatcher(_sourced);
            }

            _sourced = target;
        }
    }

    private void ScheduleRecheck(TimeSpan due)
    {
        // Authentication may accept credentials for a while past their expiry. Ask again at doubling intervals.
        if (_expires - hub.Refresh.Time.GetUtcNow() is { } left)
        {
            due = Durations.Min(due, left > TimeSpan.Zero ? left : Durations.Max(-left, TimeSpan.FromSeconds(1)));
        }

        var feed = _feed;
        _recheck?.Dispose();
        _recheck = hub.Refresh.Time.CreateTimer(_ => Restart(feed), null, Durations.Max(due, Durations.Shortest), Timeout.InfiniteTimeSpan);
    }

    private bool HasExpired() => _expires is { } expires && expires <= hub.Refresh.Time.GetUtcNow();

    private void LeaveFeed()
    {
        _recheck?.Dispose();
        (_recheck, _expires) = (null, null);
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
