using System.Net;
using System.Reflection;
using System.Security.Claims;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.WebUtilities;
using Twinwire.Dispatch;
using Twinwire.Messaging;
using Twinwire.Protocol;

namespace Twinwire;

/// <summary>
/// One client's socket. As a handler's parameter it is the caller's: a required one makes the endpoint socket-only, and a
/// nullable one is null over HTTP. It is safe to keep and to use from any thread; after the socket closes, sending does nothing.
/// </summary>
public sealed class GatewayConnection : IBindableFromHttpContext<GatewayConnection>, IEquatable<GatewayConnection>
{
    private readonly ICallChannel? _call;
    private readonly ClusterAudiences _cluster;

    internal GatewayConnection(Peer peer, ClusterAudiences cluster, ICallChannel? call = null) =>
        (Peer, _cluster, _call) = (peer, cluster, call);

    /// <summary>The connection's id. A client that reconnects gets a new one.</summary>
    public string Id => Peer.Link.Id;

    /// <summary>Who is signed in. It has no claims if nobody is, or while the credentials are expired.</summary>
    public ClaimsPrincipal User => Peer.Identity.User is { } user && !Peer.HasExpired ? user : new(new ClaimsIdentity());

    /// <summary>The id of <see cref="User"/>, as <see cref="GatewayOptions.UserId"/> gives it.</summary>
    public string? UserId => Peer.HasExpired ? null : Peer.Identity.UserId;

    /// <summary>The client's address, after the application's forwarded-headers middleware.</summary>
    public IPAddress? Address => Peer.Handshake.Address;

    /// <summary>The handshake's headers, apart from those that only concern the upgrade.</summary>
    public IHeaderDictionary Headers =>
        field ??=
            new HeaderDictionary(Peer.Handshake.Headers.ToDictionary(StringComparer.OrdinalIgnoreCase)) { IsReadOnly = true };

    /// <summary>The handshake's query.</summary>
    public IQueryCollection Query => field ??= new QueryCollection(QueryHelpers.ParseQuery(Peer.Handshake.Query));

    /// <summary>What the client said about itself when it connected. Nothing has checked it.</summary>
    public IReadOnlyDictionary<string, string> Parameters => (Peer.Parameters ?? []).DistinctBy(pair => pair.Key).ToDictionary();

    /// <summary>
    /// The id of the call that this parameter was bound for, as JSON text. Null elsewhere, and if it wants no reply.
    /// </summary>
    public string? MessageId => _call?.Id.ToString();

    /// <summary>The time that the latest WebSocket ping took to be answered, or null before the first.</summary>
    public TimeSpan? RoundTripTime => Peer.Link.RoundTripTime;

    /// <summary>What has passed over the socket so far.</summary>
    public ConnectionTraffic Traffic => Peer.Link.Traffic;

    /// <summary>The rooms that it is in, in order of joining. Once closed, those that it was in last.</summary>
    public IReadOnlyList<string> Rooms => Peer.Services.Directory.RoomsOf(Peer);

    internal Peer Peer { get; }

    private Audience Self => new(Peer.Services, _cluster, new Selection(SelectionKind.Connection, Id, []));

    /// <inheritdoc cref="Equals(GatewayConnection?)"/>
    public static bool operator ==(GatewayConnection? left, GatewayConnection? right) => left?.Peer == right?.Peer;

    /// <summary>Two differ when they stand for different sockets.</summary>
    public static bool operator !=(GatewayConnection? left, GatewayConnection? right) => !(left == right);

    static ValueTask<GatewayConnection?> IBindableFromHttpContext<GatewayConnection>.BindAsync(
        HttpContext context, ParameterInfo parameter) => new(Of(context));

    /// <summary>The connection that a request came by, or null if it came by HTTP.</summary>
    public static GatewayConnection? Of(HttpContext context)
    {
        ArgumentNullException.ThrowIfNull(context);
        return context.Features.Get<IHttpRequestFeature>() is InProcessRequest { Sender: ISender sender }
            ? sender.Present(context.Features.Get<ICallChannel>())
            : null;
    }

    /// <summary>The value of this type that was set on the connection, or the default value.</summary>
    public T? GetData<T>() => Peer.Data.TryGetValue(typeof(T), out var value) ? (T)value : default;

    /// <summary>Keeps one value of each type for as long as the connection lasts. Null removes it.</summary>
    public void SetData<T>(T? value)
    {
        if (value is null)
        {
            Peer.Data.TryRemove(typeof(T), out _);
        }
        else
        {
            Peer.Data[typeof(T)] = value;
        }
    }

    /// <summary>
    /// Tells the caller how its call is getting on. It does nothing outside a call that wants a reply, after that reply, or
    /// while the client is too far behind in reading.
    /// </summary>
    public void ReportProgress(object? status)
    {
        if (_call is not null && Peer.Link.Outbox.Budget.HasRoom)
        {
            _call.Send(new Message { Type = MessageType.Progress, Id = _call.Id, Body = Peer.Services.Serialize(status) });
        }
    }

    /// <inheritdoc cref="Audience.SendAsync"/>
    public Task SendAsync(string name, object? body = null, string? latestKey = null) => Self.SendAsync(name, body, latestKey);

    /// <summary>Calls a handler in the client, and returns its result.</summary>
    /// <inheritdoc cref="Audience.CallAsync" path="/param"/>
    /// <exception cref="ClientCallException">The client answered with an error, took too long, or went away.</exception>
    public async Task<T?> CallAsync<T>(
        string name,
        object? body = null,
        string method = "POST",
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default)
    {
        var call = Peer.Services.PrepareCall(name, body, method, timeout);
        var answer = await Peer.Calls.CallAsync(call, cancellationToken);
        var (value, error) = answer.Read<T>(Peer.Services.Json);
        return error is null ? value : throw error;
    }

    /// <inheritdoc cref="Audience.JoinAsync"/>
    public Task JoinAsync(string room, object? info = null) => Self.JoinAsync(room, info);

    /// <inheritdoc cref="Audience.LeaveAsync"/>
    public Task LeaveAsync(string room) => Self.LeaveAsync(room);

    /// <inheritdoc cref="Audience.CloseAsync"/>
    public Task CloseAsync(int code = 1000, string reason = "", bool reconnect = true) =>
        Self.CloseAsync(code, reason, reconnect);

    /// <summary>Two are equal when they stand for the same socket.</summary>
    public bool Equals(GatewayConnection? other) => other?.Peer == Peer;

    /// <inheritdoc cref="Equals(GatewayConnection?)"/>
    public override bool Equals(object? obj) => Equals(obj as GatewayConnection);

    /// <inheritdoc/>
    public override int GetHashCode() => Peer.GetHashCode();
}
