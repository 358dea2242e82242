namespace Twinwire.Client;

/// <summary>
/// What all of a client's subscriptions share: one lock, one way to wait, and a clock that orders their events.
/// </summary>
internal sealed class SnapshotScope
{
    private readonly Signal _changed = new();
    private long _ticks;

    /// <summary>Guards every subscription, feed and listener. The application's code never runs under it.</summary>
    public object Gate { get; } = new();

    /// <summary>Gets a number greater than every earlier one.</summary>
    public long Tick() => Interlocked.Increment(ref _ticks);

    public void Pulse() => _changed.Pulse();

    /// <summary>Waits for a condition that is read under the lock. Returns false if the wait is cancelled first.</summary>
    public async Task<bool> UntilAsync(Func<bool> condition, CancellationToken cancellation)
    {
        try
        {
            await _changed.UntilAsync(Holds, cancellation).ConfigureAwait(false);
            return true;
        }
        catch (OperationCanceledException)
        {
            return false;
        }

        bool Holds()
        {
            lock (Gate)
            {
                return condition();
            }
        }
    }
}
