using System.Collections.Concurrent;
using Twinwire.Dispatch;
using Twinwire.Outgoing;
using Twinwire.Protocol;
using Twinwire.Snapshots;

namespace Twinwire.Tests.Snapshots;

/// <summary>A subscriber to <c>n</c> without a wire, which sees the very messages that a socket's writer would encode.</summary>
internal sealed class Wireless : IThreadPoolWorkItem, IMessageSink
{
    private static readonly RequestOrigin Origin = new()
    {
        Protocol = "HTTP/1.1",
        Scheme = "http",
        PathBase = "",
        Root = "/api",
        Headers = [],
        ConnectionId = "wireless",
    };

    private readonly Outbox _outbox;

    public Wireless(Live live)
    {
        _outbox = new Outbox(Budget, this);
        var hub = live.App.App.Services.GetRequiredService<SnapshotHub>();
        new SubscriptionSet(hub, _outbox, Origin) { Accepts = Capabilities.Patch }
            .Subscribe(new MessageId(1), new RequestSpec("GET", "/api/n"), null);
    }

    public ByteBudget Budget { get; } = new(1_000_000);

    public ConcurrentQueue<Message> Messages { get; } = new();

    public void Add(Message message) => Messages.Enqueue(message);

    public void Execute()
    {
        while (_outbox.TryTake(this) || !_outbox.TryRest(out _))
        {
        }
    }
}
