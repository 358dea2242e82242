using Twinwire.Diagnostics;

namespace Twinwire.Snapshots;

/// <summary>The server-wide parts that every feed uses, behind one reference.</summary>
internal sealed class RefreshServices(
    TopicIndex index,
    RemoteTriggers remote,
    SnapshotReader reader,
    GatewayMetrics metrics,
    IOptions<GatewayOptions> options,
    TimeProvider time,
    ILogger<RefreshServices> logger)
{
    public TopicIndex Index => index;

    public RemoteTriggers Remote => remote;

    public SnapshotReader Reader => reader;

    public GatewayOptions Options { get; } = options.Value;

    public RefreshGate Gate { get; } = new(options.Value.MaxConcurrentRefreshes);

    public GatewayMetrics Metrics => metrics;

    public TimeProvider Time => time;

    public ILogger Logger => logger;
}
