using Twinwire.Options;
using Twinwire.Snapshots;

namespace Twinwire;

/// <summary>
/// How a live endpoint is kept current. By default it is read for each subscriber, whenever its own path is triggered.
/// </summary>
public sealed class SnapshotOptions
{
    internal SnapshotOptions()
    {
    }

    internal TimeSpan? RecheckInterval { get; private set; }

    internal bool IsShared => RecheckInterval is not null;

    internal bool IsPerUser { get; private set; }

    internal List<TopicTemplate> Dependencies { get; } = [];

    internal TimeSpan? RefreshInterval { get; private set; }

    internal TimeSpan ShortestInterval { get; private set; }

    internal Func<SnapshotSource, CancellationToken, Task>? RunSource { get; private set; }

    /// <summary>
    /// States that everyone who may read a URL gets the same answer, so that one read serves all its subscribers.
    /// Never use it where the answer depends on who asks: one subscriber's answer would go to the others.
    /// </summary>
    /// <param name="recheckEvery">How soon a subscriber who has lost the right to read is found out. Default 1 minute.</param>
    public SnapshotOptions Shared(TimeSpan? recheckEvery = null)
    {
        RecheckInterval = Durations.Require(recheckEvery ?? TimeSpan.FromMinutes(1), nameof(recheckEvery));
        return this;
    }

    /// <summary>
    /// Refreshes on these topics too. One may name a route parameter, as <c>teams/{id}</c>, or end in <c>/*</c>.
    /// </summary>
    public SnapshotOptions DependsOn(params string[] topics)
    {
        Dependencies.AddRange(topics.Select(topic => new TopicTemplate(topic)));
        return this;
    }

    /// <summary>States that the answer is the subscriber's own data, so that other users' writes do not refresh it.</summary>
    public SnapshotOptions PerUser()
    {
        IsPerUser = true;
        return this;
    }

    /// <summary>Also refreshes when this long has passed since the last read, for data that changes without a trigger.</summary>
    public SnapshotOptions RefreshEvery(TimeSpan interval)
    {
        RefreshInterval = Durations.Require(interval);
        return this;
    }

    /// <summary>Starts refreshes at least this far apart. Triggers in between fold into the next one.</summary>
    public SnapshotOptions MinInterval(TimeSpan interval)
    {
        ShortestInterval = Durations.Require(interval);
        return this;
    }

    /// <summary>
    /// Runs work while a path is watched, such as a ticker or a change feed. It starts with the path's first subscriber, its
    /// token fires when the last one leaves, and it is started again with backoff if it throws.
    /// </summary>
    public SnapshotOptions Source(Func<SnapshotSource, CancellationToken, Task> run)
    {
        ArgumentNullException.ThrowIfNull(run);
        RunSource = run;
        return this;
    }

    /// <summary>The options of an endpoint with this metadata, or null if it is not live.</summary>
    internal static SnapshotOptions? Of(IEnumerable<object> metadata)
    {
        var methods = metadata.OfType<IHttpMethodMetadata>().LastOrDefault()?.HttpMethods;
        return methods is { Count: > 0 } && !methods.Any(HttpMethods.IsGet)
            ? null
            : metadata.Select(item => item as SnapshotOptions ?? (item as SnapshotAttribute)?.Options)
                .LastOrDefault(found => found is not null);
    }
}
