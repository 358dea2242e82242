using System.Collections.Concurrent;

namespace Twinwire.Tests.Snapshots;

/// <summary>A fake clock that shows its timers, so that a test moves it only once the server has begun to wait.</summary>
internal sealed class Clock : FakeTimeProvider
{
    private readonly ConcurrentDictionary<Alarm, DateTimeOffset> _alarms = new();

    /// <summary>The time left on each one-shot timer, except those that <see cref="Live"/> puts off for days.</summary>
    public List<TimeSpan> Waits =>
        [.. _alarms.Values.Select(due => due - GetUtcNow()).Where(left => left > TimeSpan.Zero && left <= TimeSpan.FromDays(1))];

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        var timer = base.CreateTimer(callback, state, dueTime, period);
        if (period > TimeSpan.Zero)
        {
            return timer;
        }

        var alarm = new Alarm(this, timer);
        _alarms[alarm] = GetUtcNow() + dueTime;
        return alarm;
    }

    /// <summary>Waits for a timer that is due within the limit, moves on to it, and tells how far that was.</summary>
    public async Task<TimeSpan> FireNextAsync(TimeSpan within)
    {
        var step = TimeSpan.Zero;
        await Wait.UntilAsync(() => (step = Waits.DefaultIfEmpty(TimeSpan.MaxValue).Min()) <= within, $"a timer within {within}");
        Advance(step);
        return step;
    }

    private sealed class Alarm(Clock clock, ITimer timer) : ITimer
    {
        public bool Change(TimeSpan dueTime, TimeSpan period)
        {
            clock._alarms[this] = clock.GetUtcNow() + dueTime;
            return timer.Change(dueTime, period);
        }

        public void Dispose()
        {
            clock._alarms.TryRemove(this, out _);
            timer.Dispose();
        }

        public ValueTask DisposeAsync()
        {
            Dispose();
            return default;
        }
    }
}
