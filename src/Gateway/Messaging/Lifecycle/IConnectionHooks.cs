namespace Twinwire;

/// <summary>Runs when sockets come and go. Each event gets an instance from a DI scope of its own.</summary>
public interface IConnectionHooks
{
    /// <summary>
    /// Runs once the client's token is known, and before any of its requests. Throwing closes the socket with 1011.
    /// </summary>
    Task OnConnectedAsync(ConnectedContext context) => Task.CompletedTask;

    /// <summary>Runs after the socket has closed, if this hook's <see cref="OnConnectedAsync"/> had accepted it.</summary>
    Task OnDisconnectedAsync(DisconnectedContext context) => Task.CompletedTask;
}
