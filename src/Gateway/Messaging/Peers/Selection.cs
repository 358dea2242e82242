using System.Text.Json.Serialization;
using Twinwire.Backplane;

namespace Twinwire.Messaging;

[JsonConverter(typeof(JsonStringEnumConverter<SelectionKind>))]
internal enum SelectionKind
{
    All,
    User,
    Room,
    Connection,
}

/// <summary>Who an audience is, in a form that can be sent to other nodes.</summary>
/// <param name="Kind">How it was picked.</param>
/// <param name="Name">The user, room or connection. Null is nobody.</param>
/// <param name="Except">The ids of connections that are left out.</param>
internal sealed record Selection(SelectionKind Kind, string? Name, string[] Except)
{
    /// <summary>Code cannot be sent, so an audience with a predicate stays on this node.</summary>
    [JsonIgnore]
    public Func<Peer, bool>? Predicate { get; init; }

    /// <summary>The channel of the other nodes that have members, or null if none can have.</summary>
    public string? ChannelFrom(string localNode) => this switch
    {
        { Predicate: not null } or { Name: null } => null,
        { Kind: SelectionKind.Connection } =>
            LocalNode.TryLocate(Name, out var node, out _) && node != localNode ? BackplaneLink.ChannelOf(node) : null,
        _ => ChannelOf(Kind, Name),
    };

    public static string ChannelOf(SelectionKind kind, string name) => $"{kind}:{name}";

    /// <summary>Its members on this node. Leaving and closing apply to them all.</summary>
    public IEnumerable<Peer> MembersIn(PeerDirectory directory)
    {
        var picked = Name is null ? [] : Kind switch
        {
            SelectionKind.All => directory.Admitted,
            SelectionKind.User => directory.OfUser(Name),
            SelectionKind.Room => directory.InRoom(Name),
            _ => directory.WithId(Name),
        };
        return picked.Where(peer => !Except.Contains(peer.Link.Id) && Predicate?.Invoke(peer) != false);
    }

    /// <summary>
    /// Those of them who are sent to, called and listed. An expired one hears only what an anonymous one would.
    /// </summary>
    public IEnumerable<Peer> HearersIn(PeerDirectory directory) => MembersIn(directory).Where(peer => Kind switch
    {
        SelectionKind.All => !peer.OwesSignIn,
        SelectionKind.User => peer.Standing == PeerStanding.Admitted && peer.IsEntitled,
        SelectionKind.Room => peer.IsEntitled,
        _ => true,
    });
}
