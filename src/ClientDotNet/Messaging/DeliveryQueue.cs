using Microsoft.Extensions.Logging;

namespace Twinwire.Client;

/// <summary>One of the application's callbacks. Once removed, it is not given what is still queued for it.</summary>
internal sealed class Recipient<T>(string subject, Func<T, Task> callback)
{
    private volatile bool _removed;

    public void Remove() => _removed = true;

    public async Task TellAsync(T news, ILogger logger)
    {
        try
        {
            await (_removed ? Task.CompletedTask : callback(news)).ConfigureAwait(false);
        }
        catch (Exception cause)
        {
            logger.ListenerFailed(subject, cause);
        }
    }
}

/// <summary>Takes news from the reader to the application's listeners, in order and one at a time.</summary>
internal sealed class DeliveryQueue(ILogger logger)
{
    private const int MaxBytes = 32 * 1024 * 1024;
    private const int EntryOverhead = 512;

    private readonly Queue<(long Size, Func<Task> Deliver)> _entries = new();
    private long _bytes;
    private bool _running;
    private volatile int _generation;

    /// <summary>Ends the link if the queue is full: a reconnect tells the application that it may have missed events.</summary>
    public void Add<T>(SocketLink link, Recipient<T>[] recipients, T news, int bytes)
    {
        lock (_entries)
        {
            if (recipients.Length == 0 || link.Session.IsCancellationRequested)
            {
                return;
            }

            var (size, generation) = ((long)bytes + EntryOverhead, _generation);
            if (_entries.Count > 0 && _bytes + size > MaxBytes)
            {
                link.Lifetime.End(new($"The event listeners are more than {MaxBytes} bytes behind."));
                return;
            }

            _bytes += size;
            _entries.Enqueue((size, () => DeliverAsync(recipients, news, generation)));
            if (!_running)
            {
                _running = true;
                _ = Background.Run(RunAsync);
            }
        }
    }

    public void Clear()
    {
        lock (_entries)
        {
            _entries.Clear();
            _bytes = 0;
            _generation++;
        }
    }

    private async Task DeliverAsync<T>(Recipient<T>[] recipients, T news, int generation)
    {
        for (var i = 0; i < recipients.Length && generation == _generation; i++)
        {
            await recipients[i].TellAsync(news, logger).ConfigureAwait(false);
        }
    }

    private async Task RunAsync()
    {
        while (Take() is { } deliver)
        {
            await deliver().ConfigureAwait(false);
        }
    }

    private Func<Task>? Take()
    {
        lock (_entries)
        {
            _running = _entries.TryDequeue(out var entry);
            _bytes -= entry.Size;
            return entry.Deliver;
        }
    }
}
