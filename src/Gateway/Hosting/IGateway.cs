namespace Twinwire;

/// <summary>The running gateway, from dependency injection.</summary>
public interface IGateway
{
    /// <summary>
    /// Announces a change that no write through the gateway's prefix made, so that its watchers are read again. As after a
    /// write, those who watch an ancestor of the topic are too. Call it after the change has been committed.
    /// </summary>
    /// <param name="topic">
    /// A path below the prefix, such as <c>todos/7</c>. <c>todos/*</c> names everything below <c>todos</c>.
    /// </param>
    /// <param name="extra">A value for the handlers of those who watch this very topic. It is serialized as JSON at once.</param>
    /// <param name="user">
    /// The id of the user whose data changed. Other users' <see cref="SnapshotOptions.PerUser"/> subscriptions are then left
    /// alone, and the extra reaches only this user's.
    /// </param>
    Task TriggerSnapshotAsync(string topic, object? extra = null, string? user = null);
}
