using Twinwire.Options;

namespace Twinwire.Snapshots;

/// <summary>When a subscription must prove its right to read again. Its subscription holds the lock.</summary>
internal sealed class Recheck(TimeProvider time)
{
    private static readonly TimeSpan ShortestGrace = TimeSpan.FromSeconds(1);

    private ITimer? _timer;

    /// <summary>When the credentials expire, if authentication tells.</summary>
    public DateTimeOffset? Expires { get; set; }

    public bool HasExpired => Expires is { } expires && expires <= time.GetUtcNow();

    /// <summary>Runs the check when the credentials expire, and within the interval if there is one.</summary>
    public void Schedule(TimeSpan? interval, Action check)
    {
        // Early by a random part, so that members who joined together are not re-checked together.
        var due = interval * (1 - (Random.Shared.NextDouble() / 5)) ?? Durations.Longest;

        // Authentication may accept credentials for a while past their expiry. Ask again at doubling intervals.
        if (Expires - time.GetUtcNow() is { } left)
        {
            due = Durations.Min(due, left > TimeSpan.Zero ? left : Durations.Max(-left, ShortestGrace));
        }

        _timer?.Dispose();
        _timer = time.CreateTimer(_ => check(), null, Durations.Max(due, Durations.Shortest), Timeout.InfiniteTimeSpan);
    }

    public void Clear()
    {
        _timer?.Dispose();
        (_timer, Expires) = (null, null);
    }
}
