using System.Text.Json;
using Twinwire.Messaging;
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
    private readonly ClusterAudiences _cluster;
    private readonly Selection _selection;

    internal Audience(MessagingServices services, ClusterAudiences cluster, Selection selection) =>
        (_services, _cluster, _selection) = (services, cluster, selection);

    /// <summary>The same without one connection, usually the sender's. Null, as it is over HTTP, leaves nobody out.</summary>
    public Audience Except(GatewayConnection? connection) =>
        connection is null ? this : Narrowed(_selection with { Except = [.. _selection.Except, connection.Id] });

    /// <summary>
    /// Those of them for which a predicate holds, such as one over the user or the connection's data. It cannot be sent to
    /// other nodes, so the result has only this node's connections.
    /// </summary>
    public Audience Where(Func<GatewayConnection, bool> predicate)
    {
        ArgumentNullException.ThrowIfNull(predicate);
        var earlier = _selection.Predicate;
        return Narrowed(_selection with { Predicate = peer => earlier?.Invoke(peer) != false && predicate(new(peer, _cluster)) });
    }

    /// <summary>Sends an event, at most once. It is queued when this returns, so one sender's events arrive in order.</summary>
    /// <param name="name">The name that clients listen to.</param>
    /// <param name="body">Serialized once, with the application's JSON settings.</param>
    /// <param name="latestKey">
    /// Makes the event replace an unsent one of the same name and key, as suits cursors and typing.
    /// </param>
    /// <exception cref="InvalidOperationException">
    /// The body is too large. Left uncaught in a handler, it gives the caller a problem that says so.
    /// </exception>
    public Task SendAsync(string name, object? body = null, string? latestKey = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        return SendEncodedAsync(name, _services.Serialize(body), BodyEncoding.Json, latestKey);
    }

    /// <summary>Calls a handler in each client at once, and collects every result or error.</summary>
    /// <param name="name">The name of the client's handler.</param>
    /// <param name="body">Serialized once, with the application's JSON settings.</param>
    /// <param name="method">The method of the client's handler.</param>
    /// <param name="timeout">How long to wait. Default <see cref="GatewayOptions.ClientCallTimeout"/>.</param>
    /// <param name="cancellationToken">Stops the waiting, and tells the client.</param>
    /// <exception cref="InvalidOperationException">
    /// The body is too large. Left uncaught in a handler, it gives the caller a problem that says so.
    /// </exception>
    public async Task<IReadOnlyList<ClientCallResult<T>>> CallAsync<T>(
        string name,
        object? body = null,
        string method = "POST",
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default)
    {
        var call = _services.PrepareCall(name, body, method, timeout);
        return
        [
            .. from called in await _cluster.CallAsync(_selection, call, cancellationToken)
               let result = called.Answer.Read<T>(_services.Json)
               select new ClientCallResult<T>
               {
                   ConnectionId = called.Member.ConnectionId,
                   UserId = called.Member.UserId,
                   Value = result.Value,
                   Error = result.Error,
               },
        ];
    }

    /// <summary>Lists who would get an event now, in order of joining the room, or else of connecting.</summary>
    public async Task<IReadOnlyList<AudienceMember>> ListAsync() => await _cluster.ListAsync(_selection);

    /// <summary>Joins a room, until leaving it or the end of the connection. Joining again only replaces the info.</summary>
    /// <param name="room">Any text of 1 to 256 characters. Case matters.</param>
    /// <param name="info">Up to 4 KiB of JSON that lists of the room show, such as a display name.</param>
    /// <exception cref="InvalidOperationException">
    /// The room or the info is past a limit. Left uncaught in a handler, it gives the caller a problem that says so.
    /// </exception>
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
        return _cluster.ChangeAsync(new(_selection, Join: new(room, element)));
    }

    /// <summary>Leaves a room. It is no error not to be in it.</summary>
    public Task LeaveAsync(string room)
    {
        ArgumentNullException.ThrowIfNull(room);
        return _cluster.ChangeAsync(new(_selection, Leave: room));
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
        return code is 1000 or (>= 3000 and <= 4999)
            ? _cluster.ChangeAsync(new(_selection, Close: new(code, reason, reconnect)))
            : throw new ArgumentOutOfRangeException(nameof(code), code, "Give 1000, or a code from 3000 to 4999.");
    }

    internal Task SendEncodedAsync(string name, byte[] body, BodyEncoding encoding, string? latestKey) =>
        _cluster.SendAsync(new SendOrder(_selection, name, body, encoding, latestKey));

    private Audience Narrowed(Selection selection) => new(_services, _cluster, selection);
}
