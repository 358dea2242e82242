using Twinwire.Problems;
using Twinwire.Protocol;

namespace Twinwire.Snapshots;

/// <summary>Reads once for a group, with the credentials of any one member.</summary>
internal sealed class SharedFeed : Feed
{
    // So many refusals in a row are about the resource, and asking each member in turn would only delay the news.
    private const int MaxRefusals = 3;

    private readonly Lock _lock = new();
    private readonly HashSet<Subscription> _members = [];
    private Subscription[]? _listed;
    private (SubscriptionSet Client, CancellationTokenSource Interruption)? _waitingWithin;
    private int _spokesman;

    public SharedFeed(RefreshServices services, LiveTarget target)
        : base(services)
    {
        Listen(target, since: long.MaxValue);
        CountAsRead();
    }

    private Subscription[] Members
    {
        get
        {
            lock (_lock)
            {
                return _listed ??= [.. _members];
            }
        }
    }

    public void Add(Subscription member)
    {
        lock (_lock)
        {
            _members.Add(member);
            _listed = null;
            if (_waitingWithin is var (client, interruption) && client != member.Set)
            {
                // Not inline: the read would go on under the caller's locks.
                _ = interruption.CancelAsync();
            }
        }
    }

    public bool RemoveAndIsEmpty(Subscription member)
    {
        lock (_lock)
        {
            _members.Remove(member);
            _listed = null;
            return _members.Count == 0;
        }
    }

    /// <summary>A group that serves one client waits within that client's share, but only until another client joins.</summary>
    protected override async ValueTask<RefreshGate.Turn> EnterClientShareAsync(
        RefreshGate.Ticket ticket, CancellationToken stopped)
    {
        using var interruption = CancellationTokenSource.CreateLinkedTokenSource(stopped);
        SubscriptionSet? client;
        lock (_lock)
        {
            client = _members.FirstOrDefault()?.Set;
            if (client is null || _members.Any(member => member.Set != client))
            {
                return default;
            }

            _waitingWithin = (client, interruption);
        }

        try
        {
            return await client.Owner.EnterAsync(ticket, interruption.Token);
        }
        catch (OperationCanceledException) when (!stopped.IsCancellationRequested)
        {
            return default;
        }
        finally
        {
            lock (_lock)
            {
                _waitingWithin = null;
            }
        }
    }

    protected override async Task<bool> ReadAsync(ReadCause cause, CancellationToken stopped)
    {
        for (var refusals = 0; refusals < MaxRefusals && Members is { Length: > 0 } members; refusals++)
        {
            var member = members[_spokesman %= members.Length];

            // Since it joined, the member may have signed in or lost its session, and so belong in another group.
            string? key = null;
            var read = new SnapshotRead(member.Request, cause, (target, _) => key = target.GroupKey) { IsRefresh = true };
            var outcome = await Services.Reader.ReadAsync(member.Set.Origin, read, stopped);
            if (outcome.IsPassing)
            {
                ReportFailure(member, outcome);
                return false;
            }

            if (outcome.Value is { IsSuccess: true } && key == Target!.GroupKey && read.Options == Target.Options)
            {
                Array.ForEach(Members, each => each.Accept(this, outcome));
                return true;
            }

            // A refusal speaks of this member alone. So does a 404, which is how some endpoints refuse. It leaves the group
            // to find out for itself, and the read is repeated as another.
            member.Restart(onlyFrom: this);
        }

        Array.ForEach(Members, each => each.Restart(onlyFrom: this));
        return true;
    }

    /// <summary>
    /// A failure may be the member's own, such as a quota. Others learn its status only, and one of them retries.
    /// </summary>
    private void ReportFailure(Subscription member, ReadOutcome outcome)
    {
        var bare = outcome with { Trouble = KnownProblems.ForStatus(outcome.Trouble!.Status).ToMessage(MessageType.Snapshot) };
        _spokesman++;
        Array.ForEach(Members, each => each.Accept(this, each == member ? outcome : bare));
    }
}
