using System.Runtime.InteropServices;
using Twinwire.Diagnostics;

namespace Twinwire.Snapshots;

/// <summary>Runs each source once per watched path, however many watch it and with whatever query.</summary>
internal sealed class SnapshotSources(
    TriggerPublisher publisher, IServiceScopeFactory scopes, TimeProvider time, ILogger<SnapshotSources> logger)
{
    private static readonly TimeSpan HealthyAfter = TimeSpan.FromMinutes(1);

    private readonly Lock _lock = new();
    private readonly Dictionary<(SnapshotOptions, string, string?), Entry> _entries = [];

    /// <summary>Changes what one watcher watches. A source that is behind both targets keeps running.</summary>
    public void Move(ref LiveTarget? watched, LiveTarget? to)
    {
        to = to?.Options.RunSource is null ? null : to;
        if (to is not null)
        {
            AddWatcher(to);
        }

        if (watched is not null)
        {
            RemoveWatcher(watched);
        }

        watched = to;
    }

    private void AddWatcher(LiveTarget target)
    {
        lock (_lock)
        {
            var entry = CollectionsMarshal.GetValueRefOrAddDefault(_entries, KeyOf(target), out var running) ??= new Entry();
            entry.Watchers++;
            if (!running)
            {
                ThreadPool.UnsafeQueueUserWorkItem(state => _ = SuperviseAsync(target, entry), null);
            }
        }
    }

    private void RemoveWatcher(LiveTarget target)
    {
        lock (_lock)
        {
            var entry = _entries[KeyOf(target)];
            if (--entry.Watchers == 0 && entry.Stop is { IsCancellationRequested: false } stop)
            {
                entry.Stopping = stop.CancelAsync();
            }
        }
    }

    private static (SnapshotOptions, string, string?) KeyOf(LiveTarget target) =>
        (target.Options, target.Interests.Topics[0].Path.ToUpperInvariant(), target.Interests.User);

    /// <summary>A watcher who arrives while the source is stopping gets a new run after that one, never beside it.</summary>
    private async Task SuperviseAsync(LiveTarget target, Entry entry)
    {
        while (true)
        {
            using var stop = new CancellationTokenSource();
            lock (_lock)
            {
                if (entry.Watchers == 0)
                {
                    _entries.Remove(KeyOf(target));
                    return;
                }

                entry.Stop = stop;
            }

            await RunUntilStoppedAsync(target, stop.Token);
            Task stopping;
            lock (_lock)
            {
                stopping = entry.Stopping;
            }

            await stopping.ContinueWith(task => Report(target, task.Exception), TaskScheduler.Default);
        }
    }

    private async Task RunUntilStoppedAsync(LiveTarget target, CancellationToken stop)
    {
        for (var failures = 1; !stop.IsCancellationRequested; failures++)
        {
            var pause = Timeout.InfiniteTimeSpan;
            var started = time.GetTimestamp();
            try
            {
                await using var scope = scopes.CreateAsyncScope();
                var (topic, user) = (target.Interests.Topics[0], target.Interests.User);
                var source = new SnapshotSource(
                    topic.Path,
                    target.RouteValues,
                    user == Interests.Unnamed ? null : user,
                    scope.ServiceProvider,
                    extra => publisher.PublishAsync(topic, user, extra, thisNodeOnly: true));
                await target.Options.RunSource!(source, stop);
            }
            catch (Exception exception)
            {
                Report(target, exception is OperationCanceledException && stop.IsCancellationRequested ? null : exception);
                failures = time.GetElapsedTime(started) > HealthyAfter ? 1 : failures;
                pause = Backoff.After(failures);
            }

            await Task.Delay(pause, time, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private void Report(LiveTarget target, Exception? exception)
    {
        if (exception is not null)
        {
            logger.SourceFailed(new PathString($"/{target.Interests.Topics[0].Path}"), exception);
        }
    }

    private sealed class Entry
    {
        public int Watchers { get; set; }

        public CancellationTokenSource? Stop { get; set; }

        public Task Stopping { get; set; } = Task.CompletedTask;
    }
}
