using System.Diagnostics.CodeAnalysis;
using Twinwire.Diagnostics;
using Twinwire.Options;

namespace Twinwire.Snapshots;

/// <summary>
/// Decides when to read. One read runs at a time, and triggers that arrive meanwhile fold into one more. That is what keeps
/// values in order, and makes the last read begin after the last write.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "A source without a timer holds nothing, and a read may keep its token.")]
internal abstract class Feed(RefreshServices services) : ITopicListener, IThreadPoolWorkItem
{
    private readonly Lock _lock = new();
    private readonly CancellationTokenSource _stop = new();
    private readonly RefreshGate.Ticket _ticket = new();
    private ITimer? _timer;
    private bool _running;
    private bool _stopped;
    private bool _dirty;
    private Trigger? _extra;
    private ReadCause? _claimed;
    private long _lastSequence;
    private long? _lastStart;
    private int _failures;

    /// <summary>Null until a read has reached the endpoint.</summary>
    public LiveTarget? Target { get; private set; }

    protected RefreshServices Services => services;

    private TimeSpan UntilNextAllowed => _lastStart is { } start && Target?.Options.ShortestInterval is { Ticks: > 0 } interval
        ? interval - services.Time.GetElapsedTime(start)
        : TimeSpan.Zero;

    public void OnTrigger(Trigger trigger)
    {
        lock (_lock)
        {
            if (trigger.Sequence <= _lastSequence)
            {
                return;
            }

            var extra = Target?.Interests.ReceiveExtraOf(trigger) == true ? trigger : null;
            if (extra is not null && !_running && UntilNextAllowed <= TimeSpan.Zero)
            {
                // An idle feed owes this extra a read. Left to fold, the automatic trigger of the same write would race it.
                _claimed = new ReadCause(_lastSequence = trigger.Sequence, extra);
            }
            else
            {
                (_dirty, _extra) = (true, extra);
            }

            Start();
        }
    }

    /// <summary>Asks for a read that begins after now.</summary>
    public void Invalidate()
    {
        lock (_lock)
        {
            (_dirty, _extra) = (true, null);
            Start();
        }
    }

    public void Hurry() => _ticket.Hurry();

    /// <summary>Stops for good, and tells whether a change was still waiting to be read.</summary>
    public bool Stop()
    {
        LiveTarget? target;
        lock (_lock)
        {
            if (!_stopped && Target is not null)
            {
                services.Remote.Unwatch(Target.Interests);
            }

            (_stopped, target) = (true, Target);
            _timer?.Dispose();
        }

        if (target is not null)
        {
            services.Index.Remove(this, target.Interests);
        }

        _stop.Cancel();
        lock (_lock)
        {
            return _dirty;
        }
    }

    void IThreadPoolWorkItem.Execute() => _ = RunAsync();

    /// <summary>Reads and delivers. Returns false to be tried again with backoff.</summary>
    protected abstract Task<bool> ReadAsync(ReadCause cause, CancellationToken stopped);

    /// <summary>
    /// Waits within one client's share first, so that a slow or greedy one never holds a server-wide turn idle.
    /// </summary>
    protected abstract ValueTask<RefreshGate.Turn> EnterClientShareAsync(RefreshGate.Ticket ticket, CancellationToken stopped);

    /// <summary>
    /// Starts listening, and tells whether a change numbered above <paramref name="since"/> may have been missed.
    /// </summary>
    protected bool Listen(LiveTarget target, long since)
    {
        lock (_lock)
        {
            // A read that was given up on can still reach the endpoint, after a later one has.
            if (Target is not null)
            {
                return true;
            }

            Target = target;
            if (!_stopped)
            {
                services.Remote.Watch(target.Interests);
            }
        }

        var missed = services.Index.Add(this, target.Interests, since);
        lock (_lock)
        {
            if (!_stopped)
            {
                return missed;
            }
        }

        services.Index.Remove(this, target.Interests);
        return missed;
    }

    /// <summary>Starts the intervals from now, for a feed that takes over from another's read.</summary>
    protected void CountAsRead()
    {
        lock (_lock)
        {
            if (!_running)
            {
                _lastStart = services.Time.GetTimestamp();
                ReadAgainAfter(Target?.Options.RefreshInterval);
            }
        }
    }

    private void ReadAgainAfter(TimeSpan? pause)
    {
        if (pause is { } wait && !_stopped)
        {
            _timer?.Dispose();
            _timer = services.Time.CreateTimer(static feed => ((Feed)feed!).Invalidate(), this, wait, Timeout.InfiniteTimeSpan);
        }
    }

    private void Start()
    {
        if (!_running && !_stopped)
        {
            _running = true;

            // Unsafe, so that nothing ambient flows from whoever triggered into the subscriber's request.
            ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
        }
    }

    private async Task RunAsync()
    {
        var succeeded = false;
        try
        {
            succeeded = await ReadInTurnAsync(_stop.Token);
        }
        catch (OperationCanceledException) when (_stop.IsCancellationRequested)
        {
            return;
        }
        catch (Exception exception)
        {
            services.Logger.RefreshFailed(exception);
        }

        lock (_lock)
        {
            _running = false;
            _failures = succeeded ? 0 : _failures + 1;
            if (_dirty)
            {
                Start();
            }
            else
            {
                ReadAgainAfter(succeeded ? Target?.Options.RefreshInterval : Backoff.After(_failures));
            }
        }
    }

    private async Task<bool> ReadInTurnAsync(CancellationToken stopped)
    {
        if (UntilNextAllowed is { Ticks: > 0 } wait)
        {
            await Task.Delay(Durations.Max(wait, Durations.Shortest), services.Time, stopped);
        }

        using var ownTurn = await EnterClientShareAsync(_ticket, stopped);
        using var turn = await services.Gate.EnterAsync(_ticket, stopped);
        stopped.ThrowIfCancellationRequested();
        return await ReadAsync(TakeCause(), stopped);
    }

    private ReadCause TakeCause()
    {
        lock (_lock)
        {
            _timer?.Dispose();
            _timer = null;
            _lastStart = services.Time.GetTimestamp();
            if (_claimed is { } claimed)
            {
                _claimed = null;
                return claimed;
            }

            // An extra is as old as its trigger, however late it is read.
            var cause = new ReadCause(_lastSequence = _extra?.Sequence ?? services.Index.NextSequence(), _extra);
            (_dirty, _extra) = (false, null);
            _ticket.Calm();
            return cause;
        }
    }
}
