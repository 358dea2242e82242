using System.Buffers.Text;
using System.Net.WebSockets;
using System.Security.Cryptography;
using Twinwire.Diagnostics;
using Twinwire.Dispatch;
using Twinwire.Outgoing;
using Twinwire.Problems;
using Twinwire.Protocol;
using Twinwire.Snapshots;

namespace Twinwire.Connections;

/// <summary>Puts the parts of one socket together, and takes them apart in the right order.</summary>
internal sealed class Connection : IDisposable
{
    private static readonly TimeSpan GoodbyeTimeout = TimeSpan.FromSeconds(5);

    private readonly ConnectionServices _services;
    private readonly Link _link;
    private readonly SocketWriter _writer;
    private ITimer? _deadline;
    private bool _isClosing;
    private bool _isRetiring;

    public Connection(ConnectionServices services, Link link, RequestOrigin origin, ClientIdentity identity)
    {
        (_services, _link) = (services, link);
        _writer = new SocketWriter(link, new ByteBudget(services.Options.MaxBytesPerConnection));
        Subscriptions = new SubscriptionSet(services.Snapshots, Outbox, origin);
        Calls = new CallTable(services.Calls, Subscriptions);
        OrderedCalls = new OrderedCalls(services.Calls, Outbox.Budget);
        Greeter = new Greeter(this, services, identity);
        Heartbeat = new Heartbeat(this, link, services);
    }

    public string Id { get; } = Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(12));

    public Outbox Outbox => _writer.Outbox;

    /// <summary>The handshake with the current token.</summary>
    public RequestOrigin Origin => Subscriptions.Origin;

    public SubscriptionSet Subscriptions { get; }

    public CallTable Calls { get; }

    public OrderedCalls OrderedCalls { get; }

    public Greeter Greeter { get; }

    public Heartbeat Heartbeat { get; }

    public bool IsClosing => Volatile.Read(ref _isClosing);

    public async Task RunAsync()
    {
        _services.Logger.ConnectionOpened(Id);
        try
        {
            await new SocketReader(_link, new MessageRouter(this, _services), _services.Options.MaxMessageBytes).RunAsync();
            Close((int)WebSocketCloseStatus.NormalClosure, "");
            await _writer.Finished;
        }
        catch (Exception exception)
        {
            _services.Logger.ConnectionFailed(Id, exception);
            Drop("The server failed.");
        }

        await OrderedCalls.Idle;
    }

    public void Accept(Capabilities accepted)
    {
        Subscriptions.Accepts = accepted;
        _writer.MayBatch = accepted.HasFlag(Capabilities.Batch);
    }

    public ValueTask WaitForRoomAsync() => Outbox.Budget.WaitForRoomAsync(_link.Lost);

    /// <summary>Answers under the message's id only if that is the client's own: a reply's id belongs to the other direction.</summary>
    public void Refuse(Message message, Problem problem)
    {
        _services.Logger.MessageRefused(Id, problem.Status, problem.Code);
        Outbox.Send(message switch
        {
            { Id.HasValue: true, Type: MessageType.Call or MessageType.Sync } => problem.ToMessage(MessageType.Reply, message.Id),
            { Id.HasValue: true, Type: MessageType.Subscribe } => problem.ToMessage(MessageType.End, message.Id),
            _ => problem.ToMessage(MessageType.Error),
        });
    }

    /// <summary>Closes once the calls in progress have been answered, or time has run out. New ones are told to use HTTP.</summary>
    public async Task RetireAsync(int code, string reason)
    {
        if (!Interlocked.Exchange(ref _isRetiring, true))
        {
            await Calls.DrainAsync().WaitAsync(_services.Options.DeadAfter, _services.Time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            Close(code, reason);
        }
    }

    /// <summary>Stops all work, sends what is in the outbox and then a close frame. A client that does not answer is dropped.</summary>
    public void Close(int code, string reason)
    {
        if (Interlocked.Exchange(ref _isClosing, true))
        {
            return;
        }

        _services.Logger.ConnectionClosing(Id, code, reason);
        _writer.Goodbye = ((WebSocketCloseStatus)code, reason);
        _deadline = _services.Time.CreateTimer(_ => Drop("It did not finish closing."), null, GoodbyeTimeout, Timeout.InfiniteTimeSpan);
        Subscriptions.Close();
        _ = Calls.DrainAsync();
        Calls.CancelAll();
        Outbox.Complete();
    }

    public void Drop(string reason)
    {
        _services.Logger.ConnectionDropped(Id, reason);
        _link.Abort();
        Close((int)WebSocketCloseStatus.InternalServerError, reason);
        Outbox.Discard();
    }

    public void Dispose() => _deadline?.Dispose();
}
