namespace Twinwire;

/// <summary>What this server holds right now.</summary>
/// <param name="Connections">Open sockets that have been admitted.</param>
/// <param name="AnonymousConnections">Those among them that have not signed in.</param>
/// <param name="Users">Distinct users with a connection.</param>
/// <param name="Rooms">Rooms with a member.</param>
/// <param name="Subscriptions">Open subscriptions, event streams included.</param>
public sealed record GatewayTotals(int Connections, int AnonymousConnections, int Users, int Rooms, int Subscriptions);
