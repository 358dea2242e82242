namespace Twinwire.Connections;

/// <summary>
/// The evidence that a client is still there. The hot path only sets flags; the heartbeat turns them into times.
/// </summary>
internal sealed class Liveness(long now)
{
    private bool _heard;
    private bool _writeBlocked;
    private bool _writeAdvanced;
    private long _lastHeard = now;
    private long _lastUnblocked = now;

    /// <summary>Set while the server has chosen not to read, when silence proves nothing.</summary>
    public bool ReaderPaused { get; set; }

    public void Heard() => Volatile.Write(ref _heard, true);

    public void WriteBlocked() => Volatile.Write(ref _writeBlocked, true);

    /// <summary>
    /// A write that had to wait has gone through, so the client is reading, and its pong may just be stuck behind our data.
    /// One that never waited proves nothing: the kernel accepts it on a dead link too.
    /// </summary>
    public void WriteUnblocked()
    {
        Volatile.Write(ref _writeBlocked, false);
        Volatile.Write(ref _writeAdvanced, true);
    }

    public (TimeSpan Silence, TimeSpan Stall) Measure(TimeProvider time)
    {
        var now = time.GetTimestamp();
        var advanced = Interlocked.Exchange(ref _writeAdvanced, false);
        if (Interlocked.Exchange(ref _heard, false) || advanced || ReaderPaused)
        {
            _lastHeard = now;
        }

        if (advanced || !Volatile.Read(ref _writeBlocked))
        {
            _lastUnblocked = now;
        }

        return (time.GetElapsedTime(_lastHeard, now), time.GetElapsedTime(_lastUnblocked, now));
    }
}
