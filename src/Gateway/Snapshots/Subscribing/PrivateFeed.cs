namespace Twinwire.Snapshots;

/// <summary>Reads for one subscription, as its own subscriber. Every subscription starts here, a shared one too.</summary>
internal sealed class PrivateFeed(RefreshServices services, Subscription subscription) : Feed(services)
{
    protected override ValueTask<RefreshGate.Turn> EnterClientShareAsync(RefreshGate.Ticket ticket, CancellationToken stopped) =>
        subscription.Set.Owner.EnterAsync(ticket, stopped);

    protected override async Task<bool> ReadAsync(ReadCause cause, CancellationToken stopped)
    {
        var read = new SnapshotRead(subscription.Request, cause, Target is null ? StartListening : null)
        {
            IsRefresh = subscription.HasHadValue,
            IsRateLimited = !subscription.HasPassedRateLimit,
            Trace = subscription.TakeTrace(),
        };
        var outcome = await Services.Reader.ReadAsync(subscription.Set.Origin, read, stopped);
        if (read.Entered && Target is { } target && read.Options != target.Options)
        {
            // The routes have been replaced, as a proxy's are on a reload. Topics, intervals and sharing are learnt afresh.
            subscription.Restart(onlyFrom: this);
            return true;
        }

        subscription.Accept(this, outcome);
        return !outcome.IsPassing;
    }

    /// <summary>Middleware ran before the topics were known, and may have read data. If that changed since, read again.</summary>
    private void StartListening(LiveTarget target, ReadCause cause)
    {
        if (Listen(target, since: cause.Sequence))
        {
            Invalidate();
        }
    }
}
