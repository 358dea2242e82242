namespace Twinwire;

/// <summary>What this server holds right now.</summary>
public sealed record GatewayTotals
{
    /// <summary>Open sockets that have been admitted.</summary>
    public int Connections { get; init; }

    /// <summary>The admitted sockets that have not signed in.</summary>
    public int AnonymousConnections { get; init; }

    /// <summary>Distinct users with a connection.</summary>
    public int Users { get; init; }

    /// <summary>Rooms with a member.</summary>
    public int Rooms { get; init; }

    /// <summary>Open subscriptions, event streams included.</summary>
    public int Subscriptions { get; init; }
}
