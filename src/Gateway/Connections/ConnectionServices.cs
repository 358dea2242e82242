using Twinwire.Backplane;
using Twinwire.Diagnostics;
using Twinwire.Dispatch;
using Twinwire.Messaging;
using Twinwire.Protocol;
using Twinwire.Snapshots;

namespace Twinwire.Connections;

/// <summary>The server-wide parts that every connection uses, behind one reference.</summary>
internal sealed class ConnectionServices(
    CallServices calls,
    RequestRules rules,
    IdentityProbe probe,
    SnapshotHub snapshots,
    MessagingServices messaging,
    ClusterAudiences audiences,
    HookRunner hooks,
    LocalNode node,
    ILogger<Connection> logger)
{
    public CallServices Calls => calls;

    public RequestRules Rules => rules;

    public IdentityProbe Probe => probe;

    public SnapshotHub Snapshots => snapshots;

    public GatewayOptions Options => calls.Options;

    public MessagingServices Messaging => messaging;

    public ClusterAudiences Audiences => audiences;

    public HookRunner Hooks => hooks;

    public LocalNode Node => node;

    public TimeProvider Time => messaging.Time;

    public GatewayMetrics Metrics => calls.Metrics;

    public ILogger Logger => logger;

    public ConnectionLimits Limits => field ??= new()
    {
        MaxMessageBytes = Options.MaxMessageBytes,
        MaxSocketLength = Options.MaxSocketLength,
        MaxCalls = Options.MaxCallsPerConnection,
        MaxSubscriptions = Options.MaxSubscriptionsPerConnection,
        PingAfterMs = Milliseconds(Options.PingAfter),
        DeadAfterMs = Milliseconds(Options.DeadAfter),
        SyncTimeoutMs = Milliseconds(Options.SyncTimeout),
    };

    private static int Milliseconds(TimeSpan duration) => (int)Math.Min(duration.TotalMilliseconds, int.MaxValue);
}
