using System.Runtime.InteropServices;
using Twinwire.Backplane;
using Twinwire.Routing;

namespace Twinwire.Idempotency;

/// <summary>
/// The keys that this node has taken, within bounds of time and bytes. It knows how far back its memory is complete, which is
/// what lets it say that it has never seen a key, rather than only that it does not have it.
/// </summary>
internal sealed class WriteStore : IDisposable
{
    private const int EntryOverhead = 512;
    private const int HeaderOverhead = 64;

    private readonly Lock _lock = new();
    private readonly Dictionary<Guid, Entry> _entries = [];
    private readonly Dictionary<Guid, int> _origins = [];
    private readonly HashSet<Guid> _resentOrigins = [];
    private readonly Queue<Entry> _finished = new();
    private readonly Queue<Entry> _pinned = new();
    private readonly LocalNode _node;
    private readonly GatewayOptions _options;
    private readonly ITimer _sweeper;
    private TimeSpan _forgottenUpTo = TimeSpan.MinValue;
    private long _bytes;

    public WriteStore(LocalNode node, IOptions<GatewayOptions> options, TimeProvider time)
    {
        (_node, _options) = (node, options.Value);
        _sweeper = time.CreateTimer(_ => Sweep(), null, TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(1));
    }

    /// <summary>Raised, under the lock, for a key that this node ran and has dropped for lack of room.</summary>
    public event Action<Guid>? Evicted;

    public long Bytes => Volatile.Read(ref _bytes);

    public WriteRecord? Find(Guid id)
    {
        lock (_lock)
        {
            return _entries.GetValueOrDefault(id)?.Record;
        }
    }

    /// <summary>The key's record once this node has nothing more to do with it, or null if it has none.</summary>
    public Task<WriteRecord>? WhenSettled(Guid id)
    {
        lock (_lock)
        {
            return _entries.GetValueOrDefault(id) is not { } entry ? null
                : entry.SettledAt is not null ? Task.FromResult(entry.Record)
                : (entry.Settling ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;
        }
    }

    /// <summary>Takes the key for a run on this node, unless it is taken already.</summary>
    public Claim Take(WriteKey key, bool isResend)
    {
        lock (_lock)
        {
            // A late first attempt finds only its origin taken if its re-send came with other credentials.
            var existing = Find(key.Id);
            if (existing is not null || _resentOrigins.Contains(key.Origin))
            {
                return new Claim(Granted: false, existing);
            }

            Add(key, _node.Id, isResend);
            return new Claim(Granted: true, null);
        }
    }

    /// <summary>
    /// Takes the key of a re-send whose first attempt was made on one of this node's sockets, provided that it certainly never
    /// arrived. Should it yet arrive, it finds the key taken.
    /// </summary>
    public Claim Claim(WriteKey key, TimeSpan notBefore, string runner)
    {
        lock (_lock)
        {
            // The origin is there without this owner's entry if the caller's credentials changed between its attempts.
            var existing = Find(key.Id);
            if (existing is not null || notBefore <= _forgottenUpTo || _origins.ContainsKey(key.Origin)
                || _pinned.Count * (long)EntryOverhead > _options.MaxIdempotencyBytes / 2)
            {
                return new Claim(Granted: false, existing);
            }

            var entry = Add(key, runner, isResend: true);
            if (runner != _node.Id)
            {
                Settle(entry);
            }

            return new Claim(Granted: true, null);
        }
    }

    public WriteRecord Finish(Guid id, RecordedReply reply)
    {
        lock (_lock)
        {
            var entry = _entries[id];
            entry.Record = entry.Record with { Reply = reply };
            _bytes += entry.ReplyBytes = SizeOf(reply);
            Settle(entry);
            return entry.Record;
        }
    }

    public void Dispose() => _sweeper.Dispose();

    private static long SizeOf(RecordedReply reply)
    {
        long size = reply.Body?.Length ?? 0;
        foreach (var (_, values) in reply.Headers)
        {
            size += HeaderOverhead + (sizeof(char) * values.Sum(value => value?.Length ?? 0));
        }

        return size;
    }

    private Entry Add(WriteKey key, string runner, bool isResend)
    {
        var entry = _entries[key.Id] = new Entry(key, _node.Uptime, isResend) { Record = new(key.Fingerprint, runner) };
        CollectionsMarshal.GetValueRefOrAddDefault(_origins, key.Origin, out _)++;
        if (isResend)
        {
            _resentOrigins.Add(key.Origin);
        }

        _bytes += EntryOverhead;
        return entry;
    }

    private void Settle(Entry entry)
    {
        entry.SettledAt = _node.Uptime;
        entry.Settling?.SetResult(entry.Record);
        entry.Settling = null;
        _finished.Enqueue(entry);
        Sweep();
    }

    /// <summary>Oldest first. A write that is still running is never dropped.</summary>
    private void Sweep()
    {
        lock (_lock)
        {
            var now = _node.Uptime;
            while (_pinned.TryPeek(out var held) && !MayStillArrive(held, now))
            {
                Forget(_pinned.Dequeue());
            }

            while (_finished.TryPeek(out var oldest)
                && (_bytes > _options.MaxIdempotencyBytes || now - oldest.SettledAt >= _options.IdempotencyRetention))
            {
                Drop(_finished.Dequeue(), now);
            }
        }
    }

    private void Drop(Entry entry, TimeSpan now)
    {
        _bytes -= entry.ReplyBytes;
        if (entry.Record.Reply is not null && now - entry.SettledAt < _options.IdempotencyRetention)
        {
            Evicted?.Invoke(entry.Key.Id);
        }

        if (!MayStillArrive(entry, now))
        {
            Forget(entry);
            return;
        }

        if (entry.Record is { Reply: { } reply } record)
        {
            entry.Record = record with { Reply = new RecordedReply(reply.Status, [], Body: null) };
        }

        _pinned.Enqueue(entry);
    }

    /// <summary>
    /// The first attempt of a re-sent write carries no mark, and would run if it found its key gone. It can be under way for
    /// as long as its silent socket stays open.
    /// </summary>
    private bool MayStillArrive(Entry entry, TimeSpan now) => entry.IsResend && now - entry.TakenAt < 2 * _options.DeadAfter;

    private void Forget(Entry entry)
    {
        _entries.Remove(entry.Key.Id);
        if (--_origins[entry.Key.Origin] == 0)
        {
            _origins.Remove(entry.Key.Origin);
            _resentOrigins.Remove(entry.Key.Origin);
        }

        _bytes -= EntryOverhead;
        _forgottenUpTo = entry.TakenAt > _forgottenUpTo ? entry.TakenAt : _forgottenUpTo;
    }

    private sealed class Entry(WriteKey key, TimeSpan takenAt, bool isResend)
    {
        public WriteKey Key => key;

        public TimeSpan TakenAt => takenAt;

        public bool IsResend => isResend;

        public required WriteRecord Record { get; set; }

        public long ReplyBytes { get; set; }

        public TimeSpan? SettledAt { get; set; }

        /// <summary>Made only if a repeat comes while the write is running.</summary>
        public TaskCompletionSource<WriteRecord>? Settling { get; set; }
    }
}
