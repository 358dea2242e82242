using Twinwire.Snapshots;

namespace Twinwire.Messaging;

internal sealed class Gateway(
    TriggerPublisher triggers, SnapshotHub snapshots, MessagingServices messaging, ClusterAudiences cluster) : IGateway
{
    public Audience All => Select(SelectionKind.All, "");

    public IReadOnlyList<GatewayConnection> Connections =>
        [.. messaging.Directory.Admitted.OrderBy(peer => peer.Number).Select(peer => new GatewayConnection(peer, cluster))];

    public GatewayTotals Totals => messaging.Directory.Totals(snapshots.SubscriptionCount);

    public Audience Room(string room) => Select(SelectionKind.Room, room ?? throw new ArgumentNullException(nameof(room)));

    public Audience User(string? userId) => Select(SelectionKind.User, userId);

    public Audience Connection(string? id) => Select(SelectionKind.Connection, id);

    public GatewayConnection? FindConnection(string id) =>
        messaging.Directory.WithId(id) is [var peer] ? new GatewayConnection(peer, cluster) : null;

    public Task TriggerSnapshotAsync(string topic, object? extra = null, string? userId = null) =>
        triggers.PublishAsync(Topic.Parse(topic), userId, extra);

    private Audience Select(SelectionKind kind, string? name) => new(messaging, cluster, new Selection(kind, name, []));
}
