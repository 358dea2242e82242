using Twinwire.Messaging;

namespace Twinwire;

/// <summary>Lets a live endpoint show who is in a room.</summary>
public static class PresenceExtensions
{
    /// <summary>
    /// Refreshes whenever a room's list of members changes. The name may hold route parameters, as <c>{room}</c>.
    /// </summary>
    public static SnapshotOptions DependsOnRoom(this SnapshotOptions options, string room)
    {
        ArgumentNullException.ThrowIfNull(options);
        ArgumentException.ThrowIfNullOrEmpty(room);
        return options.DependsOn(Presence.TemplateOf(room));
    }
}
