using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>Finds subscriptions for new listeners and for messages. Each one keeps its own entries up to date.</summary>
internal sealed class SubscriptionIndex
{
    public Dictionary<string, Subscription> ByPath { get; } = new(StringComparer.Ordinal);

    /// <summary>Holds current registrations only, so messages for an earlier generation find nobody.</summary>
    public Dictionary<MessageId, Subscription> ById { get; } = [];
}
