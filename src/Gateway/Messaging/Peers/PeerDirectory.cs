using System.Text.Json;
using Twinwire.Backplane;
using Twinwire.Problems;

namespace Twinwire.Messaging;

/// <summary>Finds this server's clients by id, user and room.</summary>
internal sealed class PeerDirectory(Presence presence, BackplaneLink link, IOptions<GatewayOptions> options, TimeProvider time)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<string, Peer> _byId = [];
    private readonly PeerGroups _admitted = new(SelectionKind.All, link);
    private readonly PeerGroups _users = new(SelectionKind.User, link);
    private readonly PeerGroups _rooms = new(SelectionKind.Room, link);
    private int _anonymous;
    private long _sequence;

    public Peer[] Admitted => Locked(() => _admitted[""]);

    /// <summary>Completes once other nodes can reach all who have been added so far.</summary>
    public Task Reachable => link.Listening;

    public Peer[] WithId(string id) => Locked<Peer[]>(() => _byId.TryGetValue(id, out var peer) ? [peer] : []);

    public Peer[] OfUser(string userId) => Locked(() => _users[userId]);

    public Peer[] InRoom(string room) => Locked(() => _rooms[room]);

    /// <summary>After a peer has gone, these are the rooms that it was in last.</summary>
    public string[] RoomsOf(Peer peer) =>
        Locked<string[]>(() => [.. peer.Rooms?.OrderBy(room => room.Value.Number).Select(room => room.Key) ?? []]);

    public Membership? MembershipOf(Peer peer, string room) =>
        Locked<Membership?>(() => peer.Rooms?.TryGetValue(room, out var membership) == true ? membership : null);

    public GatewayTotals Totals(int subscriptions) => Locked(() => new GatewayTotals
    {
        Connections = _byId.Count,
        AnonymousConnections = _anonymous,
        Users = _users.Count,
        Rooms = _rooms.Count,
        Subscriptions = subscriptions,
    });

    /// <summary>Puts an arriving peer on trial, unless it is anonymous and there are too many of those.</summary>
    public bool TryAdd(Peer peer)
    {
        lock (_lock)
        {
            if (peer.Standing != PeerStanding.Arriving
                || (peer.Identity.User is null && _anonymous >= options.Value.MaxAnonymousConnections))
            {
                return false;
            }

            (peer.Standing, peer.Number) = (PeerStanding.OnTrial, NextNumber());
            _byId.Add(peer.Link.Id, peer);
            Index(peer);
            return true;
        }
    }

    public void Admit(Peer peer)
    {
        lock (_lock)
        {
            if (peer.Standing == PeerStanding.OnTrial)
            {
                peer.Standing = PeerStanding.Admitted;
                _admitted.Add("", peer);
            }
        }
    }

    public void Identify(Peer peer, PeerIdentity identity)
    {
        lock (_lock)
        {
            if (peer.Standing is PeerStanding.Arriving or PeerStanding.Gone)
            {
                peer.Identity = identity;
                return;
            }

            // A renewal must not take the user's channel down for a moment, in which another node's event would be lost.
            var sameUser = peer.Identity.UserId == identity.UserId && peer.Identity.User is null == identity.User is null;
            if (!sameUser)
            {
                Unindex(peer);
            }

            peer.Identity = identity;
            if (!sameUser)
            {
                Index(peer);
            }
        }

        AnnounceRooms(peer);
    }

    public void Remove(Peer peer)
    {
        lock (_lock)
        {
            peer.Standing = PeerStanding.Gone;
            if (!_byId.Remove(peer.Link.Id))
            {
                return;
            }

            _admitted.Remove("", peer);
            Unindex(peer);
            foreach (var room in peer.Rooms?.Keys.AsEnumerable() ?? [])
            {
                _rooms.Remove(room, peer);
            }
        }

        AnnounceRooms(peer);
    }

    /// <summary>Joining again only replaces the info.</summary>
    public Problem? Join(Peer peer, string room, JsonElement? info)
    {
        lock (_lock)
        {
            if (peer.Standing == PeerStanding.Gone)
            {
                return null;
            }

            var isMember = (peer.Rooms ??= []).TryGetValue(room, out var earlier);
            if (!isMember && peer.Rooms.Count >= options.Value.MaxRoomsPerConnection)
            {
                return KnownProblems.TooManyRooms(options.Value.MaxRoomsPerConnection);
            }

            peer.Rooms[room] = new Membership(isMember ? earlier.Number : NextNumber(), info);
            _rooms.Add(room, peer);
        }

        presence.Announce([room]);
        return null;
    }

    public void Leave(Peer peer, string room)
    {
        lock (_lock)
        {
            if (peer.Standing == PeerStanding.Gone || peer.Rooms?.Remove(room) != true)
            {
                return;
            }

            _rooms.Remove(room, peer);
        }

        presence.Announce([room]);
    }

    /// <summary>Tells those who watch a peer's rooms that something about it has changed.</summary>
    public void AnnounceRooms(Peer peer) => presence.Announce(RoomsOf(peer));

    /// <summary>The time, made unique, so that the members of several nodes can be put in one order.</summary>
    private long NextNumber() => _sequence = Math.Max(_sequence + 1, time.GetUtcNow().UtcTicks);

    private void Index(Peer peer)
    {
        _anonymous += peer.Identity.User is null ? 1 : 0;
        if (peer.Identity.UserId is { } userId)
        {
            _users.Add(userId, peer);
        }
    }

    private void Unindex(Peer peer)
    {
        _anonymous -= peer.Identity.User is null ? 1 : 0;
        if (peer.Identity.UserId is { } userId)
        {
            _users.Remove(userId, peer);
        }
    }

    private T Locked<T>(Func<T> read)
    {
        lock (_lock)
        {
            return read();
        }
    }
}
