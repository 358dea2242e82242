using Twinwire.Outgoing;
using Twinwire.Problems;
using Twinwire.Protocol;

namespace Twinwire.Messaging;

/// <summary>Carries out orders on the members that this node holds.</summary>
internal sealed class LocalAudiences(PeerDirectory directory)
{
    public void Send(SendOrder order)
    {
        var broadcast = new Broadcast(
            new Message { Type = MessageType.Event, Name = order.Name, Body = order.Body, Encoding = order.Encoding });
        foreach (var peer in order.To.HearersIn(directory))
        {
            peer.Events.Send(broadcast, order.LatestKey);
        }
    }

    public ListedMember[] List(Selection selection) =>
    [
        .. from peer in selection.HearersIn(directory)
           let place = selection.Kind == SelectionKind.Room
               ? directory.MembershipOf(peer, selection.Name!)
               : new Membership(peer.Number, null)
           where place is not null
           select new ListedMember(
               place.Value.Number, new() { ConnectionId = peer.Link.Id, UserId = peer.Identity.UserId, Info = place.Value.Info }),
    ];

    public Task<ClientAnswer[]> CallAsync(CallOrder order, CancellationToken cancellation) => Task.WhenAll(
        order.Connections.Select(id => directory.WithId(id) is [var peer]
            ? peer.Calls.CallAsync(order.Call, cancellation)
            : Task.FromResult(ClientAnswer.Disconnected)));

    /// <summary>
    /// Completes once other nodes' events for a joined room will arrive here. One refusal does not stop the rest.
    /// </summary>
    public async Task<ChangeReport> ChangeAsync(ChangeOrder order)
    {
        Problem? refusal = null;
        foreach (var peer in order.To.MembersIn(directory))
        {
            if (order.Join is { } join)
            {
                refusal = directory.Join(peer, join.Room, join.Info) ?? refusal;
            }

            if (order.Leave is { } room)
            {
                directory.Leave(peer, room);
            }

            if (order.Close is { } close)
            {
                peer.Link.Dismiss(close.Code, close.Reason, close.Reconnect);
            }
        }

        await directory.Reachable;
        return new ChangeReport(refusal);
    }
}
