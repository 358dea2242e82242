using Twinwire.Snapshots;

namespace Twinwire.Messaging;

internal sealed class Gateway(TriggerPublisher triggers, SnapshotHub snapshots, MessagingServices messaging) : IGateway
{
    public Audience All => new(messaging, SelectionKind.All, "");

    public IReadOnlyList<GatewayConnection> Connections =>
        [.. messaging.Directory.Admitted.OrderBy(peer => peer.Number).Select(peer => new GatewayConnection(peer))];

    public GatewayTotals Totals => messaging.Directory.Totals(snapshots.SubscriptionCount);

    public Audience Room(string room) =>
        new(messaging, SelectionKind.Room, room ?? throw new ArgumentNullException(nameof(room)));

    public Audience User(string? userId) => new(messaging, SelectionKind.User, userId);

    public Audience Connection(string? id) => new(messaging, SelectionKind.Connection, id);

    public GatewayConnection? FindConnection(string id) =>
        messaging.Directory.WithId(id) is [var peer] ? new GatewayConnection(peer) : null;

    public Task TriggerSnapshotAsync(string topic, object? extra = null, string? userId = null) =>
        triggers.PublishAsync(Topic.Parse(topic), userId, extra);
}
