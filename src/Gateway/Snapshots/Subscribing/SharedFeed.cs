namespace Twinwire.Snapshots;

/// <summary>Reads once for a group, with the credentials of any one member.</summary>
internal sealed class SharedFeed : Feed
{
    private readonly Lock _lock = new();
    private readonly HashSet<Subscription> _members = [];
    private Subscription[]? _listed;

    public SharedFeed(RefreshServices services, LiveTarget target)
        : base(services) => Listen(target);

    protected override RefreshOwner? Owner => Members is [var only] ? only.Set.Owner : null;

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

    protected override async Task<bool> ReadAsync(ReadCause cause, CancellationToken stopped)
    {
        while (AnyMember() is { } member)
        {
            var read = new SnapshotRead(member.Request, cause, isRefresh: true, listen: null);
            var outcome = await Services.Reader.ReadAsync(member.Set.Origin, read, stopped);
            if (outcome.Value is { IsSuccess: true } || outcome.IsPassing)
            {
                foreach (var each in Members)
                {
                    each.Accept(this, outcome);
                }

                return !outcome.IsPassing;
            }

            // A refusal speaks of this member alone. So does a 404, which is how some endpoints refuse. It leaves the group
            // to find out for itself, and the read is repeated as another.
            member.Restart(onlyFrom: this);
        }

        return true;
    }

    private Subscription? AnyMember()
    {
        lock (_lock)
        {
            return _members.FirstOrDefault();
        }
    }
}
