namespace Twinwire;

/// <summary>A socket that has closed.</summary>
public sealed class DisconnectedContext
{
    internal DisconnectedContext(GatewayConnection connection, IServiceProvider services, int code, string reason) =>
        (Connection, Services, Code, Reason) = (connection, services, code, reason);

    /// <summary>The connection. It has left every audience, but still tells its data and the rooms that it was in.</summary>
    public GatewayConnection Connection { get; }

    /// <summary>A DI scope for this event.</summary>
    public IServiceProvider Services { get; }

    /// <summary>The close code of whichever side closed first, or 1006 if the link was lost.</summary>
    public int Code { get; }

    /// <summary>The reason that went with the code. It may be the client's own text.</summary>
    public string Reason { get; }
}
