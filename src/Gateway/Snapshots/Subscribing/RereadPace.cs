using Twinwire.Options;

namespace Twinwire.Snapshots;

/// <summary>
/// Paces the reads that one client can cause outside rate limits, with <c>sync</c> and <c>auth</c>. It delays and never
/// refuses, because a client that really writes that fast must still see its writes.
/// </summary>
internal sealed class RereadPace(GatewayOptions options, TimeProvider time)
{
    private static readonly TimeSpan Burst = TimeSpan.FromSeconds(5);

    private readonly Lock _lock = new();
    private TimeSpan _debt;
    private long _reckonedAt = time.GetTimestamp();
    private Task? _nextRound;

    /// <summary>Books some reads, and completes when they may begin.</summary>
    public Task WaitAsync(int reads, CancellationToken cancellation)
    {
        lock (_lock)
        {
            return Task.Delay(Book(reads), time, cancellation);
        }
    }

    /// <summary>Runs a round of reads now or later, telling it how long it waited. All who ask meanwhile share it.</summary>
    public Task RunAsync(int reads, Func<TimeSpan, Task> round)
    {
        lock (_lock)
        {
            if (_nextRound is null && Book(reads) is { Ticks: > 0 } wait)
            {
                _nextRound = RunLaterAsync(wait, round);
            }

            if (_nextRound is not null)
            {
                return _nextRound;
            }
        }

        return round(TimeSpan.Zero);
    }

    private async Task RunLaterAsync(TimeSpan wait, Func<TimeSpan, Task> round)
    {
        await Task.Delay(wait, time).ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        lock (_lock)
        {
            _nextRound = null;
        }

        await round(wait);
    }

    private TimeSpan Book(int reads)
    {
        var now = time.GetTimestamp();
        var owed = Durations.Max(_debt - time.GetElapsedTime(_reckonedAt, now), TimeSpan.Zero);

        // However many subscriptions there are, the next round must be left time to finish before its writer gives up.
        var cost = Durations.Min(TimeSpan.FromSeconds((double)reads / options.MaxRereadsPerSecond), options.SyncTimeout / 2);
        (_debt, _reckonedAt) = (owed + cost, now);
        return Durations.Max(owed - Burst, TimeSpan.Zero);
    }
}
