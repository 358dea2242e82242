using System.Collections.Concurrent;
using Microsoft.Extensions.Time.Testing;

namespace Twinwire.ClientDotNet.Tests;

/// <summary>
/// A stopped clock that tells which timers have been set, so that a test moves it only once the client is waiting.
/// </summary>
internal sealed class Clock : FakeTimeProvider
{
    public ConcurrentQueue<TimeSpan> Timers { get; } = new();

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        var timer = base.CreateTimer(callback, state, dueTime, period);
        Timers.Enqueue(dueTime);
        return timer;
    }

    public async Task PassAsync(TimeSpan timer, TimeSpan? by = null)
    {
        await Wait.UntilAsync(() => Timers.Contains(timer));
        Timers.Clear();
        Advance(by ?? timer);
    }
}
