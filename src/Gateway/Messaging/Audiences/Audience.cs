using System.Net.WebSockets;
using System.Text.Json;
using Twinwire.Messaging;
using Twinwire.Outgoing;
using Twinwire.Problems;
using Twinwire.Protocol;

namespace Twinwire;

/// <summary>
/// Some connections, picked through <see cref="IGateway"/>. Who belongs is decided afresh each time it is used.
/// </summary>
public sealed class Audience
{
    private const int MaxRoomName = 256;
    private const int MaxInfoBytes = 4096;

    private readonly MessagingServices _services;
    private readonly Func<IEnumerable<Peer>> _members;
    private readonly Func<Peer, bool> _mayHear;
    private readonly string? _room;

    /// <param name="services">The server's parts.</param>
    /// <param name="members">Who belongs. Leaving and closing apply to them all.</param>
    /// <param name="mayHear">Which of them are sent to, called and listed.</param>
    /// <param name="room">The room that they were picked by.</param>
    internal Audience(
        MessagingServices services, Func<IEnumerable<Peer>> members, Func<Peer, bool> mayHear, string? room = null) =>
        (_services, _members, _mayHear, _room) = (services, members, mayHear, room);

    private IEnumerable<Peer> Hearers => _members().Where(_mayHear);

    /// <summary>The same without one connection, usually the sender's. Null, as it is over HTTP, leaves nobody out.</summary>
    public Audience Except(GatewayConnection? connection) => connection is null ? this : Narrow(peer => peer != connection.Peer);

    /// <summary>Those of them for which a predicate holds, such as one over the user or the connection's data.</summary>
    public Audience Where(Func<GatewayConnection, bool> predicate)
    {
        ArgumentNullException.ThrowIfNull(predicate);
        return Narrow(peer => predicate(new GatewayConnection(peer)));
    }

    /// <summary>Sends an event, at most once. It is queued when this returns, so one sender's events arrive in order.</summary>
    /// <param name="name">The name that clients listen to.</param>
    /// <param name="body">Serialized once, with the application's JSON settings.</param>
    /// <param name="latestKey">
    /// Makes the event replace an unsent one of the same name and key, as suits cursors and typing.
    /// </param>
    public Task SendAsync(string name, object? body = null, string? latestKey = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        Send(new Message { Type = MessageType.Event, Name = name, Body = _services.Serialize(body) }, latestKey);
        return Task.CompletedTask;
    }

    /// <summary>Calls a handler in each client at once, and collects every result or error.</summary>
    /// <param name="name">The name of the client's handler.</param>
    /// <param name="body">Serialized once, with the application's JSON settings.</param>
    /// <param name="method">The method of the client's handler.</param>
    /// <param name="timeout">How long to wait. Default <see cref="GatewayOptions.ClientCallTimeout"/>.</param>
    /// <param name="cancellation">Stops the waiting, and tells the client.</param>
    public async Task<IReadOnlyList<ClientCallResult<T>>> CallAsync<T>(
        string name,
        object? body = null,
        string method = "POST",
        TimeSpan? timeout = null,
        CancellationToken cancellation = default)
    {
        var call = ClientCall.Create(_services, name, body, method, timeout);
        return await Task.WhenAll(Hearers.OrderBy(peer => peer.Number).Select(CallOneAsync));

        async Task<ClientCallResult<T>> CallOneAsync(Peer peer)
        {
            try
            {
                return new(peer.Link.Id, peer.Identity.UserId, await peer.Calls.CallAsync<T>(call, cancellation), Error: null);
            }
            catch (ClientCallException error)
            {
                return new(peer.Link.Id, peer.Identity.UserId, Value: default, error);
            }
        }
    }

    /// <summary>Lists who would get an event now, in order of joining the room, or else of connecting.</summary>
    public Task<IReadOnlyList<AudienceMember>> ListAsync() => Task.FromResult<IReadOnlyList<AudienceMember>>(
    [
        .. from peer in Hearers
           let place = _room is null ? new Membership(peer.Number, null) : _services.Directory.MembershipOf(peer, _room)
           where place is not null
           orderby place.Value.Number
           select new AudienceMember(peer.Link.Id, peer.Identity.UserId, place.Value.Info),
    ]);

    /// <summary>Joins a room, until leaving it or the end of the connection. Joining again only replaces the info.</summary>
    /// <param name="room">Any text of 1 to 256 characters. Case matters.</param>
    /// <param name="info">Up to 4 KiB of JSON that lists of the room show, such as a display name.</param>
    public Task JoinAsync(string room, object? info = null)
    {
        ArgumentNullException.ThrowIfNull(room);
        var json = _services.Serialize(info);

        // Both usually come from a client, so it is the client that is told.
        if (room.Length is 0 or > MaxRoomName || json.Length > MaxInfoBytes)
        {
            throw new ProblemException(KnownProblems.InvalidRoom(MaxRoomName, MaxInfoBytes));
        }

        JsonElement? element = json.Length == 0 ? null : JsonElement.Parse(json);
        return ForEachMember(peer => _services.Directory.Join(peer, room, element));
    }

    /// <summary>Leaves a room. It is no error not to be in it.</summary>
    public Task LeaveAsync(string room)
    {
        ArgumentNullException.ThrowIfNull(room);
        return ForEachMember(peer => _services.Directory.Leave(peer, room));
    }

    /// <summary>
    /// Closes the socket. Events and snapshots stop at once, and calls in progress get two seconds to be answered.
    /// </summary>
    /// <param name="code">1000, or a code of your own from 3000 to 4999.</param>
    /// <param name="reason">Shown to the client, cut to the 123 bytes that a WebSocket allows.</param>
    /// <param name="reconnect">False tells the client to stay away until its application resets it.</param>
    public Task CloseAsync(int code = 1000, string reason = "", bool reconnect = true)
    {
        ArgumentNullException.ThrowIfNull(reason);
        return code is (int)WebSocketCloseStatus.NormalClosure or (>= 3000 and <= 4999)
            ? ForEachMember(peer => peer.Link.Dismiss(code, reason, reconnect))
            : throw new ArgumentOutOfRangeException(nameof(code), code, "Give 1000, or a code from 3000 to 4999.");
    }

    internal void Send(Message message, string? latestKey = null)
    {
        var broadcast = new Broadcast(message);
        foreach (var peer in Hearers)
        {
            peer.Events.Send(broadcast, latestKey);
        }
    }

    private Audience Narrow(Func<Peer, bool> predicate) => new(_services, () => _members().Where(predicate), _mayHear, _room);

    private Task ForEachMember(Action<Peer> act)
    {
        foreach (var peer in _members())
        {
            act(peer);
        }

        return Task.CompletedTask;
    }
}
