using System.Collections.Frozen;
using Twinwire.Diagnostics;
using Twinwire.Dispatch;
using Twinwire.Options;
using Twinwire.Outgoing;
using Twinwire.Problems;
using Twinwire.Protocol;

namespace Twinwire.Snapshots;

/// <summary>All the subscriptions of one client, whichever wire drains its outbox.</summary>
internal sealed class SubscriptionSet(SnapshotHub hub, Outbox outbox, RequestOrigin origin)
{
    // The limit on their number bounds requests of an ordinary size. What goes beyond it has a part of the budget's size.
    private const int OrdinaryRequestBytes = 1024;
    private const int RequestShareDivisor = 4;

    private static readonly FrozenSet<string> TraceHeaders =
        FrozenSet.Create(StringComparer.OrdinalIgnoreCase, "Baggage", "Traceparent", "Tracestate");

    // A subscription always wants the whole value, and its trace ended long before most of its reads.
    private static readonly FrozenSet<string> NotRepeated = FrozenSet.Create(
        StringComparer.OrdinalIgnoreCase,
        "Baggage", "Idempotency-Key", "If-Match", "If-Modified-Since", "If-None-Match", "If-Range",
        "If-Unmodified-Since", "Range", "Traceparent", "Tracestate");

    // Also the lock, because each further object is paid for by every idle socket.
    private readonly Dictionary<MessageId, Subscription> _subscriptions = [];
    private Subscription[]? _listed;
    private RefreshOwner? _owner;
    private RereadPace? _pace;
    private long _weight;
    private bool _holdsPatchBases;
    private bool _closed;

    public Outbox Outbox => outbox;

    public RequestOrigin Origin { get; private set; } = origin;

    public Capabilities Accepts { get; set; }

    /// <summary>Whether the request that opened the wire was itself counted, so that no read need be.</summary>
    public bool HasPassedRateLimit { get; init; }

    public GatewayOptions Options => hub.Refresh.Options;

    public TimeProvider Time => hub.Refresh.Time;

    public GatewayMetrics Metrics => hub.Refresh.Metrics;

    /// <summary>Needs no lock: only the reader adds, so a call never misses a subscription that came before it.</summary>
    public bool IsEmpty => _subscriptions.Count == 0;

    // Made on first use, because many sockets never subscribe.
    public RefreshOwner Owner =>
        _owner ?? LazyInitializer.EnsureInitialized(ref _owner, () => new(Outbox.Budget, Options.MaxConcurrentRefreshes));

    public RereadPace Pace => _pace ?? LazyInitializer.EnsureInitialized(ref _pace, () => new(Options, Time));

    public Subscription[] All
    {
        get
        {
            lock (_subscriptions)
            {
                return _listed ??= [.. _subscriptions.Values];
            }
        }
    }

    /// <summary>Opens a subscription, in place of any with the same id.</summary>
    public Problem? Subscribe(MessageId id, RequestSpec request, string? heldTag)
    {
        const int LongestTag = 64;
        Cancel(id);
        var headers = request.Headers?.Where(header => !NotRepeated.Contains(header.Key)).ToArray();
        heldTag = heldTag?.Length <= LongestTag ? SnapshotValue.BareTag(heldTag) : null;
        var subscription = new Subscription(hub, this, id, request with { Body = default, Headers = headers }, heldTag)
        {
            Weight = Math.Max(request.Size - request.Body.Length - OrdinaryRequestBytes, 0),
        };
        lock (_subscriptions)
        {
            if (_closed)
            {
                return KnownProblems.Closing;
            }

            if (_subscriptions.Count >= Options.MaxSubscriptionsPerConnection)
            {
                return KnownProblems.TooManySubscriptions(Options.MaxSubscriptionsPerConnection);
            }

            if (_weight + subscription.Weight > Options.MaxBytesPerConnection / RequestShareDivisor)
            {
                return KnownProblems.SubscriptionsTooLarge(Options.MaxBytesPerConnection / RequestShareDivisor);
            }

            Outbox.Budget.Shed ??= DropPatchBases;
            _subscriptions.Add(id, subscription);
            _weight += subscription.Weight;
            _listed = null;
        }

        hub.Count(+1);
        subscription.Begin(request.Headers?.Where(header => TraceHeaders.Contains(header.Key)).ToArray());
        return null;
    }

    public bool Contains(MessageId id) => !IsEmpty && Find(id) is not null;

    public void Cancel(MessageId id) => Find(id)?.End();

    /// <summary>New credentials may see other things, or last longer, so every subscription is admitted again.</summary>
    public void Renew(RequestOrigin renewed)
    {
        Origin = renewed;
        foreach (var subscription in All)
        {
            subscription.Restart();
        }
    }

    /// <summary>
    /// Reads everything again, after a write by HTTP. Its trigger cannot be relied on: the response may have overtaken it, or
    /// come from another node.
    /// </summary>
    public Task CatchUpAsync() => Pace.RunAsync(All.Length, RereadAsync);

    public void Close()
    {
        lock (_subscriptions)
        {
            _closed = true;
        }

        foreach (var subscription in All)
        {
            subscription.End();
        }
    }

    public void Forget(Subscription subscription)
    {
        lock (_subscriptions)
        {
            _subscriptions.Remove(subscription.Id);
            _weight -= subscription.Weight;
            _listed = null;
        }

        hub.Count(-1);
    }

    public void NotePatchBase() => Volatile.Write(ref _holdsPatchBases, true);

    private Subscription? Find(MessageId id)
    {
        lock (_subscriptions)
        {
            return _subscriptions.GetValueOrDefault(id);
        }
    }

    private Task RereadAsync(TimeSpan waited)
    {
        var writes = new OwnWrites(this);
        var now = hub.Refresh.Index.NextSequence();
        foreach (var subscription in All)
        {
            subscription.Invalidate();
            writes.Await(subscription, now);
        }

        return writes.WaitAsync(Durations.Max(Options.SyncTimeout - waited, Durations.Shortest), CancellationToken.None);
    }

    private void DropPatchBases()
    {
        if (Interlocked.Exchange(ref _holdsPatchBases, false))
        {
            foreach (var subscription in All)
            {
                subscription.Slot.DropBase();
            }
        }
    }
}
