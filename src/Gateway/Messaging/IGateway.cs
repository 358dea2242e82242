namespace Twinwire;

/// <summary>The running gateway, from dependency injection. Only the library implements it, and members may be added.</summary>
public interface IGateway
{
    /// <summary>Every connection.</summary>
    Audience All { get; }

    /// <summary>This server's connections, oldest first.</summary>
    IReadOnlyList<GatewayConnection> Connections { get; }

    /// <summary>What this server holds right now.</summary>
    GatewayTotals Totals { get; }

    /// <summary>The members of a room, apart from those whose credentials have expired.</summary>
    Audience Room(string room);

    /// <summary>A user on all their connections, apart from those whose credentials have expired. Null is nobody.</summary>
    Audience User(string? userId);

    /// <summary>One connection. Null, or the id of one that has closed, is nobody.</summary>
    Audience Connection(string? id);

    /// <summary>One of this server's connections, or null.</summary>
    GatewayConnection? FindConnection(string id);

    /// <summary>
    /// Announces a change that no write through the gateway's prefix made, so that its watchers are read again. As after a
    /// write, those who watch an ancestor of the topic are too. Call it after the change has been committed.
    /// </summary>
    /// <param name="topic">
    /// A path below the prefix, such as <c>todos/7</c>. <c>todos/*</c> names everything below <c>todos</c>.
    /// </param>
    /// <param name="extra">A value for the handlers of those who watch this very topic. It is serialized as JSON at once.</param>
    /// <param name="userId">
    /// The id of the user whose data changed. Other users' <see cref="SnapshotOptions.PerUser"/> subscriptions are then left
    /// alone, and the extra reaches only this user's.
    /// </param>
    Task TriggerSnapshotAsync(string topic, object? extra = null, string? userId = null);
}
