using System.Runtime.InteropServices;
using System.Text;
using Twinwire.Diagnostics;

namespace Twinwire.Backplane;

/// <summary>
/// This node's use of the backplane. Nothing here throws or waits for long: a failure ends the session, and until the next one
/// every operation gives up at once, so that the node goes on serving its own clients.
/// </summary>
internal sealed class BackplaneLink(
    LocalNode node,
    IOptions<GatewayOptions> options,
    TimeProvider time,
    ILogger<BackplaneLink> logger,
    IBackplane? backplane = null)
{
    private const long MaxBytesInFlight = 256 * 1024 * 1024;
    private const int OperationOverhead = 1024;
    private const int ChannelsPerOperation = 2000;

    private readonly Lock _lock = new();
    private readonly Dictionary<string, int> _listeners = [];
    private readonly Dictionary<string, Action<Envelope>> _handlers = [];
    private IBackplaneSession? _session;
    private long _bytesInFlight;

    /// <summary>Raised when the session ends. Answers that were on their way will not come.</summary>
    public event Action? Lost;

    public string Node => node.Id;

    /// <summary>Whether there is a backplane at all.</summary>
    public bool IsEnabled => backplane is not null;

    public bool IsUp => Volatile.Read(ref _session) is not null;

    /// <summary>Completes when all listening that has been asked for is in effect, or the session has ended.</summary>
    public Task Listening { get; private set; } = Task.CompletedTask;

    public static string ChannelOf(string node) => $"node:{node}";

    /// <summary>For start-up only. Handlers run on the receiving thread, in order, and must not block.</summary>
    public void On(string kind, Action<Envelope> handler) => _handlers.Add(kind, handler);

    /// <summary>Counted: a channel is dropped when each call has had its <see cref="Unlisten"/>.</summary>
    public void Listen(string channel)
    {
        if (!IsEnabled)
        {
            return;
        }

        channel = AsSent(channel);
        lock (_lock)
        {
            if (++CollectionsMarshal.GetValueRefOrAddDefault(_listeners, channel, out _) == 1)
            {
                Listening = TryAsync(session => session.ListenAsync([channel]));
            }
        }
    }

    public void Unlisten(string channel)
    {
        if (!IsEnabled)
        {
            return;
        }

        channel = AsSent(channel);
        lock (_lock)
        {
            if (--_listeners[channel] == 0)
            {
                _listeners.Remove(channel);
                _ = TryAsync(session => session.UnlistenAsync(channel));
            }
        }
    }

    /// <summary>Returns the nodes that were reached, which in an outage is none.</summary>
    public async Task<IReadOnlyList<string>> PublishAsync<T>(
        IReadOnlyList<string> channels, string kind, T body, long question = 0)
    {
        if (!IsUp)
        {
            return [];
        }

        var message = Envelope.Wrap(Node, kind, body, question);
        return await TryAsync(session => session.PublishAsync(channels, message), message.Length) ?? [];
    }

    public async Task<bool> TryAsync(Func<IBackplaneSession, Task> operation, int bytes = 0) => await TryAsync(
        async session =>
        {
            await operation(session);
            return true;
        },
        bytes);

    /// <summary>Gives the default value if the operation could not be done.</summary>
    public async Task<T?> TryAsync<T>(Func<IBackplaneSession, Task<T>> operation, int bytes = 0)
    {
        if (Volatile.Read(ref _session) is not { } session)
        {
            return default;
        }

        try
        {
            return Interlocked.Add(ref _bytesInFlight, bytes + OperationOverhead) <= MaxBytesInFlight
                ? await operation(session).WaitAsync(options.Value.BackplaneTimeout, time)
                : throw new InvalidOperationException("The backplane is not keeping up with this node.");
        }
        catch (Exception exception)
        {
            // Off this thread first, because the caller may hold a lock that those who hear of the loss need.
            await Task.Yield();
            await EndAsync(session, exception);
            return default;
        }
        finally
        {
            Interlocked.Add(ref _bytesInFlight, -bytes - OperationOverhead);
        }
    }

    /// <summary>Opens a session that listens to all that the last one did.</summary>
    public async Task ConnectAsync(CancellationToken cancellation)
    {
        var session = await backplane!.ConnectAsync(Node, Receive, cancellation);
        string[] channels;
        lock (_lock)
        {
            (_session, channels) = (session, [.. _listeners.Keys]);
        }

        // In steps, because a node whose channels took longer than the timeout together could never come back.
        foreach (var step in channels.Chunk(ChannelsPerOperation))
        {
            lock (_lock)
            {
                Listening = TryAsync(fresh => fresh.ListenAsync([.. step.Where(_listeners.ContainsKey)]));
            }

            await Listening;
        }
    }

    public Task DisconnectAsync() => Volatile.Read(ref _session) is { } session ? EndAsync(session, null) : Task.CompletedTask;

    /// <summary>Names that differ only in half a surrogate pair are one channel in UTF-8, and must be counted as one.</summary>
    private static string AsSent(string channel) =>
        Ascii.IsValid(channel) ? channel : Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(channel));

    private async Task EndAsync(IBackplaneSession session, Exception? cause)
    {
        if (Interlocked.CompareExchange(ref _session, null, session) != session)
        {
            return;
        }

        Lost?.Invoke();
        var closing = Task.Run(() => session.DisposeAsync().AsTask());
        if (cause is null)
        {
            await closing.WaitAsync(options.Value.BackplaneTimeout, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        else
        {
            logger.BackplaneLost(cause);
        }
    }

    private void Receive(ReadOnlyMemory<byte> message)
    {
        try
        {
            var envelope = Envelope.Parse(message.Span);
            _handlers.GetValueOrDefault(envelope.Kind)?.Invoke(envelope);
        }
        catch (Exception exception)
        {
            logger.BackplaneMessageFailed(exception);
        }
    }
}
