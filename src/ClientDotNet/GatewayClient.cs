using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Twinwire.Client;

namespace Twinwire;

/// <summary>
/// Makes calls to a gateway and watches its snapshots, over one WebSocket with HTTP to fall back on. It connects and reconnects
/// by itself, can be used from any thread, and is meant to live as long as the application.
/// </summary>
public sealed class GatewayClient : IAsyncDisposable, IDisposable
{
    private static readonly CallOptions Defaults = new();

    private readonly HttpMessageInvoker _http;
    private readonly BodySerializer _serializer;
    private readonly RequestFactory _requests;
    private readonly ConnectionStatus _status;
    private readonly SubscriptionTable _subscriptions;
    private readonly Watcher _watcher;
    private readonly Caller _caller;
    private readonly Sessions _sessions;

    /// <inheritdoc cref="GatewayClient(Uri, GatewayClientOptions?)"/>
    public GatewayClient(string url, GatewayClientOptions? options = null)
        : this(new Uri(url, UriKind.RelativeOrAbsolute), options)
    {
    }

    /// <summary>Makes a client, which starts to connect. It can be used at once.</summary>
    /// <param name="url">The gateway's prefix, such as <c>https://example.com/api</c>.</param>
    /// <param name="options">Settings other than the defaults.</param>
    public GatewayClient(Uri url, GatewayClientOptions? options = null)
    {
        var address = new GatewayAddress(url);
        options ??= new();
        options.Validate();
        var (time, timeout) = (options.TimeProvider, options.Timeout);
        var logger = (options.LoggerFactory ?? NullLoggerFactory.Instance).CreateLogger<GatewayClient>();

        _serializer = new BodySerializer(options.JsonSerializerOptions);
        _requests = new RequestFactory(address, _serializer);
        _http = options.HttpMessageHandler is { } handler
            ? new HttpMessageInvoker(HttpHandlers.WithoutRedirects(handler), disposeHandler: false)
            : new HttpMessageInvoker(HttpHandlers.CreateDefault());
        _status = new ConnectionStatus(logger);
        var http = new HttpWire(_http);
        var credentials = new Credentials(options.Token, timeout, time);

        var scope = new SnapshotScope();
        _subscriptions = new SubscriptionTable(new(scope, new ValueReader(http, credentials, timeout, time), credentials, time));
        _watcher = new Watcher(_subscriptions, scope, logger);

        var wires = new WireSelector(_status, http, options.MaxSocketLength);
        _caller = new Caller(wires, credentials, new CatchUp(_subscriptions, scope, _status, time), timeout, time);

        var handshake = new Handshake(address.Socket, options.ConnectSocket, _http, time);
        var pipeline = options.Reconnect ?? Backoff.Endless(time);
        var reconnector = new Reconnector(handshake, credentials, pipeline, _status, _subscriptions, time, logger);
        _sessions = new Sessions(reconnector, credentials, _status, _subscriptions);
        _ = _sessions.StartAsync();
    }

    /// <summary>Where the socket stands now.</summary>
    public ConnectionState State => _status.State;

    /// <summary>Gets the methods of an endpoint.</summary>
    /// <param name="name">A path below the prefix, written as in a URL, such as <c>todos/7</c>.</param>
    public GatewayApi Api(string name) => new(this, name ?? throw new ArgumentNullException(nameof(name)));

    /// <summary>Makes a call and gives the whole reply.</summary>
    /// <param name="name">A path below the prefix, written as in a URL.</param>
    /// <param name="body">The body; for GET, HEAD and DELETE, an object or dictionary that becomes the query.</param>
    /// <param name="options">The method, wire, timeout and headers.</param>
    /// <param name="cancellationToken">Abandons the call, and fires the handler's own token.</param>
    /// <exception cref="GatewayException">The call failed; the derived type says how.</exception>
    public async Task<GatewayResponse<T>> FetchAsync<T>(
        string name, object? body = null, CallOptions? options = null, CancellationToken cancellationToken = default)
    {
        var read = _serializer.ReaderOf<T>();
        var reply = await CallAsync(name, body, options, wantsReply: true, cancellationToken).ConfigureAwait(false);
        return new() { Status = reply.Status, Headers = reply.Headers, Data = read(reply), Wire = reply.Wire };
    }

    /// <summary>
    /// Makes a call that wants no reply, a POST by default. Its handler's status is ignored on both wires.
    /// </summary>
    /// <inheritdoc cref="FetchAsync{T}" path="/param"/>
    public Task SendAsync(
        string name, object? body = null, CallOptions? options = null, CancellationToken cancellationToken = default) =>
        CallAsync(name, body, options, wantsReply: false, cancellationToken);

    /// <summary>
    /// Watches a live endpoint until the result is disposed. The callback runs on the thread pool, for one snapshot at a time;
    /// while it is busy, newer snapshots replace the one that is waiting.
    /// </summary>
    /// <param name="name">A path below the prefix, written as in a URL.</param>
    /// <param name="query">An object or dictionary that becomes the query.</param>
    /// <param name="callback">Gets the current value, and then each change of the value or its freshness.</param>
    public IDisposable OnSnapshot<T>(string name, object? query, Func<Snapshot<T>, Task> callback)
    {
        ArgumentNullException.ThrowIfNull(callback);
        return _watcher.Listen(_requests.Resolve(name, query), _serializer.ReaderOf<T>(), callback);
    }

    /// <inheritdoc cref="OnSnapshot{T}(string, object?, Func{Snapshot{T}, Task})"/>
    public IDisposable OnSnapshot<T>(string name, object? query, Action<Snapshot<T>> callback)
    {
        ArgumentNullException.ThrowIfNull(callback);
        return OnSnapshot<T>(name, query, snapshot =>
        {
            callback(snapshot);
            return Task.CompletedTask;
        });
    }

    /// <inheritdoc cref="OnSnapshot{T}(string, object?, Func{Snapshot{T}, Task})"/>
    public IDisposable OnSnapshot<T>(string name, Func<Snapshot<T>, Task> callback) => OnSnapshot(name, null, callback);

    /// <inheritdoc cref="OnSnapshot{T}(string, object?, Func{Snapshot{T}, Task})"/>
    public IDisposable OnSnapshot<T>(string name, Action<Snapshot<T>> callback) => OnSnapshot(name, null, callback);

    /// <summary>
    /// Watches a live endpoint for as long as the result is enumerated. Each step gives the latest snapshot. The sequence stops
    /// after one that has <see cref="Snapshot{T}.Ended"/>, or when the client is disposed.
    /// </summary>
    /// <param name="name">A path below the prefix, written as in a URL.</param>
    /// <param name="query">An object or dictionary that becomes the query.</param>
    /// <param name="cancellationToken">Stops watching, with an <see cref="OperationCanceledException"/>.</param>
    public IAsyncEnumerable<Snapshot<T>> WatchAsync<T>(
        string name, object? query = null, CancellationToken cancellationToken = default) =>
        _watcher.WatchAsync(_requests.Resolve(name, query), _serializer.ReaderOf<T>(), cancellationToken);

    /// <inheritdoc cref="WatchAsync{T}(string, object?, CancellationToken)"/>
    public IAsyncEnumerable<Snapshot<T>> WatchAsync<T>(string name, CancellationToken cancellationToken) =>
        WatchAsync<T>(name, null, cancellationToken);

    /// <summary>
    /// Reports the current state and then each change, in order and on the thread pool, until the result is disposed.
    /// </summary>
    /// <param name="listener">Gets the state, and the error that led to it, if any.</param>
    public IDisposable OnState(Action<ConnectionState, GatewayException?> listener) =>
        _status.Listen(listener ?? throw new ArgumentNullException(nameof(listener)));

    /// <summary>
    /// Reports the current state and then each change, in order and on the thread pool, until the result is disposed.
    /// </summary>
    public IDisposable OnState(Action<ConnectionState> listener)
    {
        ArgumentNullException.ThrowIfNull(listener);
        return _status.Listen((state, _) => listener(state));
    }

    /// <summary>
    /// Starts afresh, after a sign-in or sign-out or once the client has stopped. Calls in progress fail, the token and all held
    /// values are dropped, and subscriptions start again on a new socket. It does not wait for that socket to open.
    /// </summary>
    public Task ResetAsync() => _sessions.StartAsync();

    /// <summary>Fails calls in progress, ends subscriptions, and waits up to a second for the socket to close.</summary>
    public async ValueTask DisposeAsync()
    {
        _subscriptions.Dispose();
        _sessions.Dispose();
        await _sessions.Running.ConfigureAwait(false);
        _http.Dispose();
    }

    /// <summary>Does what <see cref="DisposeAsync"/> does, and leaves the socket to close in the background.</summary>
    public void Dispose() => _ = DisposeAsync().AsTask();

    internal async Task<Reply> CallAsync(
        string name, object? body, CallOptions? options, bool wantsReply, CancellationToken cancellation)
    {
        options ??= Defaults;
        var method = options.Method ?? (wantsReply && body is null ? HttpMethod.Get : HttpMethod.Post);
        var request = _requests.Create(method, name, body, options.Headers);
        var call = new Call(request, options, wantsReply, _sessions.Current);
        return await _caller.CallAsync(call, cancellation).ConfigureAwait(false);
    }
}
