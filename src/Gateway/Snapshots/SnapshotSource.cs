using Twinwire.Snapshots;

namespace Twinwire;

/// <summary>What the work behind a watched path needs. See <see cref="SnapshotOptions.Source"/>.</summary>
public sealed class SnapshotSource
{
    private readonly TriggerPublisher _publisher;
    private readonly Topic _topic;
    private readonly string? _user;

    internal SnapshotSource(TriggerPublisher publisher, LiveTarget target, IServiceProvider services)
    {
        (_publisher, _topic) = (publisher, target.Interests.Topics[0]);
        (RouteValues, _user, Services) = (target.RouteValues, target.Interests.User, services);
    }

    /// <summary>The watched path, below the prefix.</summary>
    public string Path => _topic.Path;

    /// <summary>The route parameters of the watched path.</summary>
    public IReadOnlyDictionary<string, object?> RouteValues { get; }

    /// <summary>The id of the user whose path it is, if the endpoint is <see cref="SnapshotOptions.PerUser"/>.</summary>
    public string? UserId => _user == Interests.Unnamed ? null : _user;

    /// <summary>A DI scope that lasts as long as this run of the source.</summary>
    public IServiceProvider Services { get; }

    /// <summary>
    /// Refreshes the path's subscribers on this node, handing their handlers <paramref name="extra"/>. Each node that has
    /// subscribers runs a source of its own.
    /// </summary>
    public Task TriggerAsync(object? extra = null) => _publisher.PublishAsync(_topic, _user, extra, thisNodeOnly: true);
}
