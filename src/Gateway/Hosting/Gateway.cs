using Twinwire.Snapshots;

namespace Twinwire.Hosting;

internal sealed class Gateway(TriggerPublisher triggers) : IGateway
{
    public Task TriggerSnapshotAsync(string topic, object? extra = null, string? user = null) =>
        triggers.PublishAsync(Topic.Parse(topic), user, extra);
}
