using System.Diagnostics;

namespace Compare;

/// <summary>Counts messages, and what they cost, from <see cref="Start"/> to <see cref="Stop"/>.</summary>
internal sealed class Meter(Func<TimeSpan> cpu, Func<long>? bytes = null)
{
    private readonly List<long> _latencies = [];
    private (long Time, TimeSpan Cpu, long? Bytes) _start;

    public long Total { get; private set; }

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(_start.Time);

    public void Start()
    {
        _latencies.Clear();
        _start = (Stopwatch.GetTimestamp(), cpu(), bytes?.Invoke());
    }

    public void Count(long askedAt)
    {
        _latencies.Add(Stopwatch.GetTimestamp() - askedAt);
        Total++;
    }

    public Sample Stop()
    {
        var (elapsed, spent, count) = (Elapsed, cpu() - _start.Cpu, (double)_latencies.Count);
        _latencies.Sort();
        return new Sample(
            spent.TotalMicroseconds / count,
            count / elapsed.TotalSeconds,
            Stopwatch.GetElapsedTime(0, _latencies[(int)(count * 0.99)]).TotalMilliseconds,
            (bytes?.Invoke() - _start.Bytes) / count);
    }
}
