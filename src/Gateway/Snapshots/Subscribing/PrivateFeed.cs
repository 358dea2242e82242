namespace Twinwire.Snapshots;

/// <summary>Reads for one subscription, as its own subscriber. Every subscription starts here, a shared one too.</summary>
internal sealed class PrivateFeed(RefreshServices services, Subscription subscription) : Feed(services)
{
    protected override RefreshOwner Owner => subscription.Set.Owner;

    protected override async Task<bool> ReadAsync(ReadCause cause, CancellationToken stopped)
    {
        var read = new SnapshotRead(subscription.Request, cause, subscription.HasHadValue, Target is null ? StartListening : null);
        var outcome = await Services.Reader.ReadAsync(subscription.Set.Origin, read, stopped);
        subscription.Accept(this, outcome);
        return !outcome.IsPassing;
    }

    private void StartListening(LiveTarget target, ReadCause cause)
    {
        subscription.Interests = target.Interests;

        // Middleware ran before the topics were known, and may have read data. If anything changed since, read once more.
        if (Listen(target) > cause.Sequence)
        {
            Invalidate();
        }
    }
}
