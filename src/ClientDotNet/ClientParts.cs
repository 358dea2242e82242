using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Twinwire.Client;

/// <summary>Puts together the parts that a client shares with its scopes, and takes them apart.</summary>
internal sealed class ClientParts : IAsyncDisposable
{
    private readonly HttpMessageInvoker _http;
    private readonly SubscriptionTable _subscriptions;
    private readonly Reconnector _reconnector;
    private readonly IDisposable? _network;

    public ClientParts(Uri url, GatewayClientOptions options)
    {
        var address = new GatewayAddress(url);
        options.Validate();
        var (time, timeout) = (options.TimeProvider, options.Timeout);
        var logger = (options.LoggerFactory ?? NullLoggerFactory.Instance).CreateLogger<GatewayClient>();

        Serializer = new BodySerializer(options.JsonSerializerOptions);
        Requests = new RequestFactory(address, Serializer);
        _http = options.HttpMessageHandler is { } handler
            ? new HttpMessageInvoker(HttpHandlers.WithoutRedirects(handler), disposeHandler: false)
            : new HttpMessageInvoker(HttpHandlers.CreateDefault());
        Status = new ConnectionStatus(logger);
        var http = new HttpWire(_http);
        var credentials = new Credentials(options.Token, timeout, time);

        var scope = new SnapshotScope();
        _subscriptions = new SubscriptionTable(new(scope, new ValueReader(http, credentials, timeout, time), credentials, time));
        Watcher = new Watcher(_subscriptions, scope, logger);
        Inbox = new Inbox(Serializer, options.OnUnknownMessage, logger);
        Sessions = new Sessions(credentials, Status, (Action)_subscriptions.Forget + Inbox.Forget);

        var wires = new WireSelector(Status, http, options.MaxSocketLength);
        var catchUp = new CatchUp(_subscriptions, scope, Status, time);
        Caller = new Caller(wires, credentials, catchUp, timeout, time);
        Forwarder = new Forwarder(address, Caller, catchUp, credentials, Sessions, Status, _http.SendAsync);
        LongCalls = new LongCalls(Caller, time, logger);
        Joiner = new Joiner(Caller, Status, Sessions, time, logger);

        var handshake = new Handshake(address.Socket, options.ConnectSocket, options.Parameters?.ToArray(), _http, Inbox, time);
        var pacer = new Pacer(options.Reconnect ?? Backoff.Endless(time));
        _reconnector = new Reconnector(handshake, credentials, pacer, Status, _subscriptions, Inbox, Sessions, time, logger);
        _network = NetworkWatch.Start(address.Socket, Wake, logger);
    }

    public BodySerializer Serializer { get; }

    public RequestFactory Requests { get; }

    public ConnectionStatus Status { get; }

    public Sessions Sessions { get; }

    public Watcher Watcher { get; }

    public Inbox Inbox { get; }

    public Caller Caller { get; }

    public Forwarder Forwarder { get; }

    public LongCalls LongCalls { get; }

    public Joiner Joiner { get; }

    public void Start() => _ = Sessions.Run(_reconnector.RunAsync);

    public Task ResetAsync() => Sessions.ResetAsync(_reconnector.RunAsync);

    public void Wake() => _reconnector.Wake();

    public async ValueTask DisposeAsync()
    {
        _network?.Dispose();
        _subscriptions.Dispose();
        Sessions.Dispose();
        Inbox.Forget();
        await Sessions.Running.ConfigureAwait(false);
        _http.Dispose();
    }
}
