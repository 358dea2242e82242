using Twinwire.Snapshots;

namespace Twinwire.Messaging;

internal sealed class Gateway(TriggerPublisher triggers, SnapshotHub snapshots, AudiencePicker audiences, PeerDirectory directory)
    : IGateway
{
    public Audience All => audiences.All;

    public IReadOnlyList<GatewayConnection> Connections =>
        [.. directory.Admitted.OrderBy(peer => peer.Number).Select(peer => new GatewayConnection(peer))];

    public GatewayTotals Totals => directory.Totals(snapshots.SubscriptionCount);

    public Audience Room(string room) => audiences.Room(room);

    public Audience User(string? userId) => audiences.User(userId);

    public Audience Connection(string? id) => audiences.Connection(id);

    public GatewayConnection? FindConnection(string id) =>
        directory.WithId(id) is [var peer] ? new GatewayConnection(peer) : null;

    public Task TriggerSnapshotAsync(string topic, object? extra = null, string? user = null) =>
        triggers.PublishAsync(Topic.Parse(topic), user, extra);
}
