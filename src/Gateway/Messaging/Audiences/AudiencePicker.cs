namespace Twinwire.Messaging;

/// <summary>The ways to pick an audience, and whom each one reaches.</summary>
internal sealed class AudiencePicker(MessagingServices services)
{
    /// <summary>An expired connection still hears what an anonymous one would.</summary>
    public Audience All => new(services, () => services.Directory.Admitted, peer => !peer.OwesSignIn);

    public Audience Connection(string? id) => new(services, () => id is null ? [] : services.Directory.WithId(id), _ => true);

    public Audience User(string? userId) => new(
        services,
        () => userId is null ? [] : services.Directory.OfUser(userId),
        peer => peer.Standing == PeerStanding.Admitted && peer.IsEntitled);

    public Audience Room(string room)
    {
        ArgumentNullException.ThrowIfNull(room);
        return new(services, () => services.Directory.InRoom(room), peer => peer.IsEntitled, room);
    }
}
