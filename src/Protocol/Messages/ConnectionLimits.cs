namespace Twinwire.Protocol;

/// <summary>What the server tells a client in <c>welcome</c>. Each value starts at the server's default.</summary>
public sealed record ConnectionLimits
{
    /// <summary>The largest message that the server reads.</summary>
    public int MaxMessageBytes { get; set; } = 1024 * 1024;

    /// <summary>The largest body, in bytes, that should travel on the socket.</summary>
    public int MaxSocketLength { get; set; } = 64 * 1024;

    /// <summary>How many calls may be in progress at once.</summary>
    public int MaxCalls { get; set; } = 256;

    /// <summary>How many subscriptions may be open at once.</summary>
    public int MaxSubscriptions { get; set; } = 1000;

    /// <summary>The silence after which a link is probed.</summary>
    public int PingAfterMs { get; set; } = 15_000;

    /// <summary>The silence after which a link counts as dead.</summary>
    public int DeadAfterMs { get; set; } = 45_000;

    /// <summary>How long the server holds a write's reply for the snapshots that it changed.</summary>
    public int SyncTimeoutMs { get; set; } = 2_000;
}
