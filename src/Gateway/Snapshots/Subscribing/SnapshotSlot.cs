using Twinwire.Outgoing;
using Twinwire.Protocol;

namespace Twinwire.Snapshots;

/// <summary>
/// One subscription's place in the outbox. It holds only the newest unsent value, and chooses between 304, patch, fetch and
/// whole body when its turn comes, against what the client was really sent last.
/// </summary>
internal sealed class SnapshotSlot(SubscriptionSet set, MessageId id, string? heldTag) : IOutboxSlot
{
    private readonly Lock _lock = new();
    private string? _heldTag = heldTag;
    private Standing _standing;
    private SnapshotValue? _base;
    private SnapshotValue? _unsent;
    private Message? _notice;
    private bool _queued;
    private bool _closed;

    /// <summary>What the client has been told about the value that it holds.</summary>
    private enum Standing
    {
        Unconfirmed,
        Current,
        Stale,
    }

    private ByteBudget Budget => set.Outbox.Budget;

    private bool AcceptsFetch => set.Accepts.HasFlag(Capabilities.Fetch);

    private int MaxPatchBytes => AcceptsFetch ? set.Options.MaxSocketLength : int.MaxValue;

    /// <summary>
    /// Diffs ahead of time, off the writer and outside any lock; the value remembers the result for the rest of its group.
    /// A client that is behind is left to diff on its own writer, where it delays nobody.
    /// </summary>
    public void Prepare(SnapshotValue value)
    {
        if (Volatile.Read(ref _unsent) is null && Volatile.Read(ref _base) is { } older && older.ETag != value.ETag)
        {
            value.PatchFrom(older, MaxPatchBytes);
        }
    }

    /// <summary>Returns false if the value would have to be held, and the client has no room for it.</summary>
    public bool TryOffer(SnapshotValue value, bool hasRoom)
    {
        lock (_lock)
        {
            var isNews = value.ETag != _heldTag || _standing != Standing.Current;
            if (_closed || (isNews && !hasRoom && value.Body.Length > (_unsent?.Body.Length ?? 0)))
            {
                return _closed;
            }

            _notice = null;
            Replace(ref _unsent, isNews ? value : null);
            if (isNews)
            {
                Enqueue();
            }

            return true;
        }
    }

    public void MarkStale(Message problem)
    {
        lock (_lock)
        {
            if (!_closed && (_standing != Standing.Stale || _unsent is not null))
            {
                _notice = problem with { Type = MessageType.Snapshot, Id = id, Stale = true };
                Enqueue();
            }
        }
    }

    /// <summary>Sends what is unsent and then <paramref name="end"/>; without one, sends nothing more at all.</summary>
    public void Close(Message? end)
    {
        Message? last = null;
        lock (_lock)
        {
            _closed = true;
            _notice = null;
            Replace(ref _base, null);
            if (end is null)
            {
                Replace(ref _unsent, null);
            }
            else
            {
                last = end with { Type = MessageType.End, Id = id };
            }
        }

        if (last is not null)
        {
            set.Outbox.Send(last);
        }
    }

    public void DropBase()
    {
        lock (_lock)
        {
            Replace(ref _base, null);
        }
    }

    public void WriteTo(IMessageSink sink)
    {
        SnapshotValue? value, older;
        Message? notice;
        bool isHeld;
        lock (_lock)
        {
            (value, older, notice, _notice, _queued) = (_unsent, _base, _notice, null, false);
            isHeld = value?.ETag == _heldTag;
            if (value is not null)
            {
                (_heldTag, _standing) = (value.ETag, Standing.Current);
                KeepAsBase(value);
            }

            _standing = notice is null ? _standing : Standing.Stale;
        }

        if (value is not null)
        {
            sink.Add(Describe(value, isHeld, older));
        }

        if (notice is not null)
        {
            sink.Add(notice);
        }
    }

    private Message Describe(SnapshotValue value, bool isHeld, SnapshotValue? older)
    {
        var message = new Message { Type = MessageType.Snapshot, Id = id, Status = value.Status, ETag = value.ETag };
        if (isHeld)
        {
            message.Status = StatusCodes.Status304NotModified;
            set.Metrics.SavedByNotModified(value.Body.Length);
        }
        else if (older is not null && value.PatchFrom(older, MaxPatchBytes) is { } patch)
        {
            (message.Base, message.Patch) = (older.ETag, patch);
            set.Metrics.SavedByPatch(value.Body.Length - patch.Length);
        }
        else if (AcceptsFetch && value is { IsSuccess: true, StaysOnSocket: false }
            && (value.Body.Length > set.Options.MaxSocketLength || value.Encoding == BodyEncoding.Base64))
        {
            message.Fetch = true;
            set.Metrics.SnapshotSentToHttp();
        }
        else
        {
            (message.Body, message.Encoding, message.Headers) = (value.Body, value.Encoding, value.Headers);
        }

        return message;
    }

    private void KeepAsBase(SnapshotValue value)
    {
        Replace(ref _base, null);
        var keep = !_closed && value.CanBePatched && set.Accepts.HasFlag(Capabilities.Patch) && Budget.HasRoom;
        Replace(ref _unsent, null);
        if (keep)
        {
            Replace(ref _base, value);
            set.NotePatchBase();
        }
    }

    private void Replace(ref SnapshotValue? held, SnapshotValue? value)
    {
        var growth = (value?.Body.Length ?? 0) - (held?.Body.Length ?? 0);
        held = value;
        if (growth > 0)
        {
            Budget.Charge(growth);
        }
        else if (growth < 0)
        {
            Budget.Release(-growth);
        }
    }

    private void Enqueue()
    {
        if (!_queued)
        {
            _queued = true;
            set.Outbox.Send(this);
        }
    }
}
