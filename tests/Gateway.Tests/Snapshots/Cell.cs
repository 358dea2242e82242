namespace Twinwire.Tests.Snapshots;

/// <summary>A number behind a live endpoint. It counts its reads, and can pause them after they have taken the value.</summary>
internal sealed class Cell
{
    private volatile TaskCompletionSource? _paused;
    private int _value;
    private int _reads;

    public int Value => Volatile.Read(ref _value);

    public int Reads => Volatile.Read(ref _reads);

    public int Raise() => Interlocked.Increment(ref _value);

    public async Task<int> ReadAsync()
    {
        var (value, paused) = (Value, _paused);
        Interlocked.Increment(ref _reads);
        await (paused?.Task ?? Task.CompletedTask);
        return value;
    }

    /// <summary>Reads that begin from now on wait until the returned action is called.</summary>
    public Action Pause()
    {
        var paused = _paused = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        return paused.SetResult;
    }

    /// <summary>Later reads run through. Those that are waiting go on doing so.</summary>
    public void StopPausing() => _paused = null;

    public Task ReadsReachAsync(int count) => Wait.UntilAsync(() => Reads >= count, $"{count} reads");
}
