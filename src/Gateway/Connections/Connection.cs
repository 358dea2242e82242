using System.Net.WebSockets;
using Twinwire.Diagnostics;
using Twinwire.Dispatch;
using Twinwire.Messaging;
using Twinwire.Outgoing;
using Twinwire.Problems;
using Twinwire.Protocol;
using Twinwire.Snapshots;

namespace Twinwire.Connections;

/// <summary>Puts the parts of one socket together, and takes them apart in the right order.</summary>
internal sealed class Connection : IPeerLink, ISender, IDisposable
{
    private const int LinkLost = 1006;

    private static readonly TimeSpan GoodbyeTimeout = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan DismissalGrace = TimeSpan.FromSeconds(2);

    private readonly ConnectionServices _services;
    private readonly Link _link;
    private readonly WireFormat _format;
    private readonly SocketReader _reader;
    private readonly SocketWriter _writer;
    private OrderedCalls? _orderedCalls;
    private ITimer? _deadline;
    private Ending? _ending;
    private bool _isClosing;

    public Connection(
        ConnectionServices services,
        Link link,
        WireFormat format,
        RequestOrigin origin,
        Handshake handshake,
        PeerIdentity identity)
    {
        (_services, _link, _format, Id) = (services, link, format, services.Node.NewConnectionId());
        _reader = new SocketReader(link, new MessageRouter(this, format, services), services.Options.MaxMessageBytes);
        _writer = new SocketWriter(link, format, new ByteBudget(services.Options.MaxBytesPerConnection));
        Peer = new Peer(services.Messaging, this, handshake, identity);
        origin.Sender = this;
        Subscriptions = new SubscriptionSet(services.Snapshots, Outbox, origin);
        Calls = new CallTable(services.Calls, Subscriptions);
        Admission = new Admission(this, services, link.Lost);
        Greeter = new Greeter(this, services);
        Heartbeat = new Heartbeat(this, link, services);
    }

    public string Id { get; }

    public Outbox Outbox => _writer.Outbox;

    /// <summary>The handshake with the current token.</summary>
    public RequestOrigin Origin => Subscriptions.Origin;

    public Peer Peer { get; }

    public SubscriptionSet Subscriptions { get; }

    public CallTable Calls { get; }

    /// <summary>Made by the reader when it first needs it, which on most sockets is never.</summary>
    public OrderedCalls OrderedCalls => _orderedCalls ??= new OrderedCalls(_services.Calls, Outbox.Budget);

    public Admission Admission { get; }

    public Greeter Greeter { get; }

    public Heartbeat Heartbeat { get; }

    public TimeSpan? RoundTripTime => _link.Stream?.RoundTripTime;

    public ConnectionTraffic Traffic => new()
    {
        MessagesReceived = _reader.Messages,
        BytesReceived = _reader.Bytes,
        MessagesSent = _writer.Messages,
        BytesSent = _writer.Bytes,
    };

    /// <summary>Whether the client is on its way out, so that nothing more that it sends counts.</summary>
    public bool HasDeparted => Peer.Standing == PeerStanding.Gone;

    public async Task RunAsync(bool promisedHello)
    {
        _services.Logger.ConnectionOpened(Id);
        var opened = _services.Time.GetTimestamp();
        try
        {
            Admission.Open(promisedHello, _format.WelcomeAfter);
            await _reader.RunAsync();
            _ending ??= new Ending((int?)_link.Socket.CloseStatus ?? LinkLost, _link.Socket.CloseStatusDescription ?? "");
            Close((int)WebSocketCloseStatus.NormalClosure, "");
            await _writer.Finished;
        }
        catch (Exception exception)
        {
            _services.Logger.ConnectionFailed(Id, exception);
            _services.Calls.Observers.Error(Present(), exception);
            Drop("The server failed.");
        }

        _services.Metrics.ConnectionEnded(_ending!.Code, _services.Time.GetElapsedTime(opened));
        await (_orderedCalls?.FinishAsync() ?? Task.CompletedTask);
        await Admission.FinishAsync(_ending.Code, _ending.Reason);
    }

    public GatewayConnection Present(ICallChannel? call = null) => new(Peer, _services.Audiences, call);

    public void Accept(Capabilities accepted)
    {
        Subscriptions.Accepts = accepted;
        _writer.MayBatch = accepted.HasFlag(Capabilities.Batch);
    }

    public Task WaitToRereadAsync(int reads) => Subscriptions.Pace.WaitAsync(reads, _link.Lost);

    public ValueTask WaitForRoomAsync() => Outbox.Budget.WaitForRoomAsync(_link.Lost);

    /// <summary>
    /// Closes once the calls in progress have been answered, or time has run out. New ones are told to use HTTP.
    /// </summary>
    public void Retire(int code, string reason, TimeSpan patience) => _ = CloseWhenDrainedAsync(code, reason, patience);

    public void Dismiss(int code, string reason, bool reconnect)
    {
        if (!HasDeparted)
        {
            Depart();
            Outbox.Send(new Message { Type = MessageType.Bye, Reconnect = reconnect });
            _ = CloseWhenDrainedAsync(code, reason, DismissalGrace);
        }
    }

    /// <summary>A close reason is too short for a problem, so the problem goes first.</summary>
    public void TurnAway(Problem problem, int code)
    {
        if (!HasDeparted)
        {
            _services.Metrics.Refused(problem.Code);
        }

        Outbox.Send(problem.ToMessage(MessageType.Error));
        Close(code, problem.Detail!);
    }

    /// <summary>
    /// Stops all work, sends what is in the outbox and then a close frame. A client that does not answer is dropped.
    /// </summary>
    public void Close(int code, string reason)
    {
        Interlocked.CompareExchange(ref _ending, new Ending(code, reason), null);
        if (Interlocked.Exchange(ref _isClosing, true))
        {
            return;
        }

        _services.Logger.ConnectionClosing(Id, code);
        _writer.SetGoodbye(code, reason);
        _deadline =
            _services.Time.CreateTimer(_ => Drop("It did not finish closing."), null, GoodbyeTimeout, Timeout.InfiniteTimeSpan);
        Depart();
        _ = Calls.DrainAsync();
        Calls.CancelUnkeyed();
        Outbox.Budget.Lift();
        Outbox.Complete();
    }

    public void Drop(string reason)
    {
        _services.Logger.ConnectionDropped(Id, reason);
        Interlocked.CompareExchange(ref _ending, new Ending(LinkLost, reason), null);
        _link.Abort();
        Close((int)WebSocketCloseStatus.InternalServerError, reason);
        Outbox.Discard();
    }

    public void Dispose()
    {
        _deadline?.Dispose();
        _link.Dispose();
    }

    private void Depart()
    {
        Peer.Depart();
        Subscriptions.Close();
    }

    private async Task CloseWhenDrainedAsync(int code, string reason, TimeSpan patience)
    {
        await Calls.DrainAsync().WaitAsync(patience, _services.Time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Close(code, reason);
    }

    /// <summary>How the side that closed first ended the connection.</summary>
    private sealed record Ending(int Code, string Reason);
}
