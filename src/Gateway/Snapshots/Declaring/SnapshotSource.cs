namespace Twinwire;

/// <summary>What the work behind a watched path needs. See <see cref="SnapshotOptions.Source"/>.</summary>
public sealed class SnapshotSource
{
    private readonly Func<object?, Task> _trigger;

    internal SnapshotSource(
        string path,
        IReadOnlyDictionary<string, object?> routeValues,
        string? userId,
        IServiceProvider services,
        Func<object?, Task> trigger) =>
        (Path, RouteValues, UserId, Services, _trigger) = (path, routeValues, userId, services, trigger);

    /// <summary>The watched path, below the prefix.</summary>
    public string Path { get; }

    /// <summary>The route parameters of the watched path.</summary>
    public IReadOnlyDictionary<string, object?> RouteValues { get; }

    /// <summary>The id of the user whose path it is, if the endpoint is <see cref="SnapshotOptions.PerUser"/>.</summary>
    public string? UserId { get; }

    /// <summary>A DI scope that lasts as long as this run of the source.</summary>
    public IServiceProvider Services { get; }

    /// <summary>
    /// Refreshes the path's subscribers on this node, handing their handlers <paramref name="extra"/>. Each node that has
    /// subscribers runs a source of its own.
    /// </summary>
    public Task TriggerAsync(object? extra = null) => _trigger(extra);
}
