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
