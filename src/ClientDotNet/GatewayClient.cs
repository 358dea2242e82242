using Twinwire.Client;

namespace Twinwire;

/// <summary>
/// Makes calls to a gateway and watches its snapshots, over one WebSocket with HTTP to fall back on. It connects and reconnects
/// by itself, can be used from any thread, and is meant to live as long as the application.
/// </summary>
public sealed class GatewayClient : IAsyncDisposable, IDisposable
{
    private readonly ClientParts _parts;
    private readonly ClientScope _scope;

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
        _parts = new ClientParts(url, options ?? new());
        _scope = new ClientScope(_parts);
        try
        {
            options?.Setup?.Invoke(this);
        }
        catch
        {
            Dispose();
            throw;
        }

        _parts.Start();
    }

    private GatewayClient(ClientParts parts, ClientScope scope) => (_parts, _scope) = (parts, scope);

    /// <summary>Where the socket stands now.</summary>
    public ConnectionState State => _parts.Status.State;

    internal Forwarder Forwarder => _parts.Forwarder;

    /// <summary>Gets the methods of an endpoint.</summary>
    /// <param name="name">A path below the prefix, written as in a URL, such as <c>todos/7</c>.</param>
    /// <param name="options">The wire, timeout and headers of its calls. Each call brings its own method.</param>
    public GatewayApi Api(string name, CallOptions? options = null) =>
        new(_scope, name ?? throw new ArgumentNullException(nameof(name)), options ?? new());

    /// <summary>
    /// Gets a view of this client whose names, those of events and handlers included, lie below a prefix. It shares the socket,
    /// the state and resets, and need not be disposed.
    /// </summary>
    /// <param name="prefix">A path without a query, such as <c>teams/7</c>.</param>
    public GatewayClient Scope(string prefix) => _scope.Below(prefix) is { } scope
        ? new(_parts, scope)
        : throw new ArgumentException("A scope's prefix is a path of at least one segment, without a query.", nameof(prefix));

    /// <summary>Makes a call and gives the whole reply.</summary>
    /// <param name="name">A path below the prefix, written as in a URL.</param>
    /// <param name="body">The body; for GET, HEAD and DELETE, an object or dictionary that becomes the query.</param>
    /// <param name="options">The method, wire, timeout and headers.</param>
    /// <param name="cancellationToken">Abandons the call, and fires the handler's own token.</param>
    /// <exception cref="GatewayException">The call failed; the derived type says how.</exception>
    public Task<GatewayResponse<T>> FetchAsync<T>(
        string name, object? body = null, CallOptions? options = null, CancellationToken cancellationToken = default) =>
        _scope.FetchAsync<T>(name, body, options, cancellationToken);

    /// <summary>
    /// Makes a call and passes on its handler's progress, in order and before the result. It waits for the socket unless it has
    /// to go by HTTP, which carries no progress. Each progress message restarts the timeout.
    /// </summary>
    public async Task<GatewayResponse<T>> FetchAsync<T, TProgress>(
        string name,
        object? body,
        Func<TProgress, Task> onProgress,
        CallOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(onProgress);
        var (read, readProgress) = (_parts.Serializer.ReaderOf<T>(), _parts.Serializer.ValueReaderOf<TProgress>());
        var reply = _parts.LongCalls.WithProgressAsync(
            _scope.Prepare(name, body, options), progress => onProgress(readProgress(progress)), cancellationToken);
        return (await reply.ConfigureAwait(false)).ToResponse(read);
    }

    /// <summary>Makes a call and passes on its handler's progress to a listener that does not wait for anything.</summary>
    public Task<GatewayResponse<T>> FetchAsync<T, TProgress>(
        string name,
        object? body,
        Action<TProgress> onProgress,
        CallOptions? options = null,
        CancellationToken cancellationToken = default) =>
        FetchAsync<T, TProgress>(name, body, Callbacks.ToAsync(onProgress), options, cancellationToken);

    /// <summary>
    /// Makes a call for each enumeration, and gives the items that its handler yields at the pace at which they are taken.
    /// Leaving the loop cancels the handler. The timeout bounds each wait for an item.
    /// </summary>
    /// <inheritdoc cref="FetchAsync{T}" path="/param"/>
    public IAsyncEnumerable<T> StreamAsync<T>(
        string name, object? body = null, CallOptions? options = null, CancellationToken cancellationToken = default)
    {
        var call = _scope.Prepare(name, body, options);
        return _parts.LongCalls.StreamAsync(
            () => call with { Session = _parts.Sessions.Current }, _parts.Serializer.ValueReaderOf<T>(), cancellationToken);
    }

    /// <summary>
    /// Makes a call, a POST by default, on the socket and again after each reconnect, until the result is disposed or the client
    /// is reset. It completes when the call has first succeeded.
    /// </summary>
    /// <param name="name">A path below the prefix, written as in a URL.</param>
    /// <param name="body">The body, which is serialized once.</param>
    /// <param name="options">The method and headers, and the timeout for the first success and for each later attempt.</param>
    /// <param name="onError">
    /// Gets later failures, and must not be async. Passing ones are retried with backoff, others on the next connection.
    /// </param>
    /// <param name="cancellationToken">Abandons the first attempt.</param>
    /// <exception cref="GatewayException">The first attempt failed, and the call will not be repeated.</exception>
    public async Task<IDisposable> JoinAsync(
        string name,
        object? body = null,
        CallOptions? options = null,
        Action<GatewayException>? onError = null,
        CancellationToken cancellationToken = default)
    {
        var call = _scope.Prepare(name, body, options, HttpMethod.Post);
        return await _parts.Joiner.JoinAsync(call, onError, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>
    /// Makes a call that wants no reply, a POST by default. Its handler's status is ignored on both wires.
    /// </summary>
    /// <inheritdoc cref="FetchAsync{T}" path="/param"/>
    public async Task SendAsync(
        string name, object? body = null, CallOptions? options = null, CancellationToken cancellationToken = default)
    {
        var call = _scope.Prepare(name, body, options, HttpMethod.Post) with { WantsReply = false };
        await _parts.Caller.CallAsync(call, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>
    /// Watches a live endpoint until the result is disposed. The listener runs on the thread pool, for one snapshot at a time;
    /// while it is busy, newer snapshots replace the one that is waiting.
    /// </summary>
    /// <param name="name">A path below the prefix, written as in a URL.</param>
    /// <param name="query">An object or dictionary that becomes the query.</param>
    /// <param name="listener">Gets the current value, and then each change of the value or its freshness.</param>
    public IDisposable OnSnapshot<T>(string name, object? query, Func<Snapshot<T>, Task> listener)
    {
        ArgumentNullException.ThrowIfNull(listener);
        return _parts.Watcher.Listen(_scope.Resolve(name, query), _parts.Serializer.ReaderOf<T>(), listener);
    }

    /// <inheritdoc cref="OnSnapshot{T}(string, object?, Func{Snapshot{T}, Task})"/>
    public IDisposable OnSnapshot<T>(string name, object? query, Action<Snapshot<T>> listener) =>
        OnSnapshot(name, query, Callbacks.ToAsync(listener));

    /// <inheritdoc cref="OnSnapshot{T}(string, object?, Func{Snapshot{T}, Task})"/>
    public IDisposable OnSnapshot<T>(string name, Func<Snapshot<T>, Task> listener) => OnSnapshot(name, null, listener);

    /// <inheritdoc cref="OnSnapshot{T}(string, object?, Func{Snapshot{T}, Task})"/>
    public IDisposable OnSnapshot<T>(string name, Action<Snapshot<T>> listener) => OnSnapshot(name, null, listener);

    /// <summary>
    /// Watches a live endpoint for as long as the result is enumerated. Each step gives the latest snapshot. The sequence stops
    /// after one that has <see cref="Snapshot{T}.Ended"/>, or when the client is disposed.
    /// </summary>
    /// <param name="name">A path below the prefix, written as in a URL.</param>
    /// <param name="query">An object or dictionary that becomes the query.</param>
    /// <param name="cancellationToken">Stops watching, with an <see cref="OperationCanceledException"/>.</param>
    public IAsyncEnumerable<Snapshot<T>> WatchAsync<T>(
        string name, object? query = null, CancellationToken cancellationToken = default) =>
        _parts.Watcher.WatchAsync(_scope.Resolve(name, query), _parts.Serializer.ReaderOf<T>(), cancellationToken);

    /// <inheritdoc cref="WatchAsync{T}(string, object?, CancellationToken)"/>
    public IAsyncEnumerable<Snapshot<T>> WatchAsync<T>(string name, CancellationToken cancellationToken) =>
        WatchAsync<T>(name, null, cancellationToken);

    /// <summary>
    /// Listens to an event until the result is disposed. All of a client's events are delivered in order and one at a time, on
    /// the thread pool. If listeners fall 32 MiB behind, the connection is dropped.
    /// </summary>
    public IDisposable OnEvent<T>(string name, Func<T, Task> listener) =>
        _parts.Inbox.OnEvent(_scope.Qualify(name), listener ?? throw new ArgumentNullException(nameof(listener)));

    /// <inheritdoc cref="OnEvent{T}(string, Func{T, Task})"/>
    public IDisposable OnEvent<T>(string name, Action<T> listener) => OnEvent(name, Callbacks.ToAsync(listener));

    /// <summary>
    /// Answers the server's calls until the result is disposed or another handler takes this one's place. Handlers run
    /// concurrently on the thread pool. Throw a <see cref="GatewayStatusException"/> to answer with its status.
    /// </summary>
    /// <param name="name">The name that the server calls.</param>
    /// <param name="handler">Gets the body, and a token that fires when the server stops waiting or the socket is lost.</param>
    /// <param name="method">The method that the server calls with, POST by default.</param>
    public IDisposable OnCall<TBody, TResult>(
        string name, Func<TBody, CancellationToken, Task<TResult>> handler, HttpMethod? method = null) =>
        _parts.Inbox.Handlers.Add(
            _scope.Qualify(name), method ?? HttpMethod.Post, handler ?? throw new ArgumentNullException(nameof(handler)));

    /// <summary>Answers the server's calls with a handler that takes no token.</summary>
    public IDisposable OnCall<TBody, TResult>(string name, Func<TBody, Task<TResult>> handler, HttpMethod? method = null)
    {
        ArgumentNullException.ThrowIfNull(handler);
        return OnCall<TBody, TResult>(name, (body, _) => handler(body), method);
    }

    /// <summary>Answers the server's calls with a handler that does not wait for anything.</summary>
    public IDisposable OnCall<TBody, TResult>(string name, Func<TBody, TResult> handler, HttpMethod? method = null)
    {
        ArgumentNullException.ThrowIfNull(handler);
        if (typeof(Task).IsAssignableFrom(typeof(TResult)))
        {
            throw new ArgumentException("The handler's task has no result. Return one, if only null.", nameof(handler));
        }

        return OnCall<TBody, TResult>(name, (body, _) => Task.FromResult(handler(body)), method);
    }

    /// <summary>
    /// Reports the open connection, if there is one, and then each new one, in order with events, until the result is disposed.
    /// </summary>
    public IDisposable OnConnect(Func<ConnectedInfo, Task> listener) =>
        _parts.Inbox.OnConnect(listener ?? throw new ArgumentNullException(nameof(listener)));

    /// <inheritdoc cref="OnConnect(Func{ConnectedInfo, Task})"/>
    public IDisposable OnConnect(Action<ConnectedInfo> listener) => OnConnect(Callbacks.ToAsync(listener));

    /// <summary>
    /// Reports the current state, and then each change and why attempts to connect fail, in order and on the thread pool,
    /// until the result is disposed.
    /// </summary>
    /// <param name="listener">Gets the state, and the error that led to it, if any.</param>
    public IDisposable OnState(Func<ConnectionState, GatewayException?, Task> listener) =>
        _parts.Status.Listen(listener ?? throw new ArgumentNullException(nameof(listener)));

    /// <inheritdoc cref="OnState(Func{ConnectionState, GatewayException?, Task})"/>
    public IDisposable OnState(Action<ConnectionState, GatewayException?> listener) => OnState(Callbacks.ToAsync(listener));

    /// <summary>Reports the current state and then each change, but not the failed attempts in between.</summary>
    public IDisposable OnState(Func<ConnectionState, Task> listener) =>
        _parts.Status.ListenToChanges(listener ?? throw new ArgumentNullException(nameof(listener)));

    /// <inheritdoc cref="OnState(Func{ConnectionState, Task})"/>
    public IDisposable OnState(Action<ConnectionState> listener) => OnState(Callbacks.ToAsync(listener));

    /// <summary>
    /// Starts afresh, after a sign-in or sign-out or once the client has stopped. Calls and streams fail, handlers are
    /// cancelled, and the token, joins, held values and queued events are dropped. Listeners and handlers stay, and subscriptions
    /// start again on a new socket. It does not wait for that socket to open.
    /// </summary>
    public Task ResetAsync() => _parts.ResetAsync();

    /// <summary>
    /// Says that the link may have died unnoticed, as when an app comes back from the background. An open socket is tested at
    /// once, and a lost one is replaced without waiting for the backoff. A client that has stopped stays so.
    /// </summary>
    public void Wake() => _parts.Wake();

    /// <summary>
    /// Fails calls in progress, ends subscriptions, and waits up to a second for the socket to close. On a scope it does nothing.
    /// </summary>
    public ValueTask DisposeAsync() => _scope.IsRoot ? _parts.DisposeAsync() : default;

    /// <summary>Does what <see cref="DisposeAsync"/> does, and leaves the socket to close in the background.</summary>
    public void Dispose() => _ = DisposeAsync().AsTask();
}
