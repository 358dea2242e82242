using Polly;

namespace Twinwire.Client;

/// <summary>The collaborators that every subscription of a client works with.</summary>
internal sealed record SubscriptionServices(SnapshotScope Scope, ValueReader Reader, Credentials Credentials, TimeProvider Time)
{
    public ResiliencePipeline Retry { get; } = Backoff.Endless(Time);

    /// <summary>Keeps a thousand subscriptions that have lost their socket from opening a connection each.</summary>
    public SemaphoreSlim PollSlots { get; } = new(6);
}
