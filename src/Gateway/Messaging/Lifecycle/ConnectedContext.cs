namespace Twinwire;

/// <summary>A socket that asks to be admitted.</summary>
public sealed class ConnectedContext
{
    internal ConnectedContext(GatewayConnection connection, IServiceProvider services, CancellationToken aborted) =>
        (Connection, Services, Aborted) = (connection, services, aborted);

    /// <summary>The connection. It can already be sent to, called and put in rooms.</summary>
    public GatewayConnection Connection { get; }

    /// <summary>A DI scope for this event.</summary>
    public IServiceProvider Services { get; }

    /// <summary>Fires if the client goes away, or the hooks take longer than <see cref="GatewayOptions.DeadAfter"/>.</summary>
    public CancellationToken Aborted { get; }

    /// <summary>Data for the client, sent as the body of <c>welcome</c>.</summary>
    public object? Welcome { get; set; }

    internal string? Refusal { get; private set; }

    /// <summary>Turns the client away with this reason, and tells it not to try again. Later hooks do not run.</summary>
    public void Refuse(string reason) => Refusal = reason ?? throw new ArgumentNullException(nameof(reason));
}
