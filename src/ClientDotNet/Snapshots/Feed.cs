namespace Twinwire.Client;

/// <summary>
/// A subscription's value, its listeners, and how fresh it is. Freshness is kept in ticks: the feed is told when it falls due for
/// a newer value, and up to which tick each value is known to be current. Used under the scope's lock.
/// </summary>
internal sealed class Feed(SnapshotScope scope)
{
    private readonly List<Listener> _listeners = [];
    private FeedState _state = new();
    private FeedState? _published;
    private long _currentUpTo;
    private long _staleUpTo;
    private int _holds;

    public IReadOnlyList<Listener> Listeners => _listeners;

    public HeldValue? Value => _state.Value;

    /// <summary>The tick of the latest news that a value has to be as new as.</summary>
    public long Due { get; private set; }

    public long Expect() => Due = scope.Tick();

    /// <summary>Whether listeners have been sent a value as new as this tick, or else told that theirs is stale.</summary>
    public bool HasAnswered(long due) => _currentUpTo >= due || _staleUpTo >= due;

    public void Add(Listener listener)
    {
        _listeners.Add(listener);
        if (_published is not null)
        {
            listener.Offer(_published with { Tick = scope.Tick() });
        }
    }

    public void Remove(Listener listener)
    {
        _listeners.Remove(listener);
        listener.Remove();
    }

    public void Show(HeldValue value, long currentUpTo, bool live)
    {
        _currentUpTo = Math.Max(_currentUpTo, currentUpTo);
        var unchanged = value.ETag is not null && value.ETag == Value?.ETag && value.Reply.Status == Value.Reply.Status;
        Publish(_state with { Value = unchanged ? Value : value, Live = live, Ended = false });
    }

    /// <summary>Marks the value stale until one arrives that was read after now.</summary>
    public void Fail(GatewayException cause, bool live)
    {
        _staleUpTo = Expect();
        Publish(_state with { Error = cause, Live = live && _state.Live });
    }

    /// <summary>Marks the value stale until it is as new as this tick.</summary>
    public void MarkLate(long due, GatewayException cause)
    {
        if (!HasAnswered(due))
        {
            _staleUpTo = due;
            Publish(_state with { Error = _state.Error ?? cause });
        }
    }

    /// <summary>
    /// Marks the value stale until <see cref="Release"/>, for when it is not yet known whether a newer one is due.
    /// </summary>
    public void Hold(GatewayException cause)
    {
        _holds++;
        Publish(_state with { Error = _state.Error ?? cause });
    }

    public void Release()
    {
        _holds--;
        _staleUpTo = Math.Max(_staleUpTo, Due);
        Publish(_state);
    }

    public void End(GatewayException? cause)
    {
        if (cause is null && _currentUpTo >= _staleUpTo)
        {
            _currentUpTo = Due;
        }
        else
        {
            _staleUpTo = Expect();
        }

        Publish(_state with { Ended = true, Live = false, Error = cause ?? _state.Error });
    }

    public void Forget()
    {
        _staleUpTo = Expect();
        var blank = new FeedState { Identity = _state.Identity + 1 };
        if (_published is null)
        {
            _state = blank;
            scope.Pulse();
        }
        else
        {
            Publish(blank);
        }
    }

    /// <summary>Lets listeners run out after what they have been sent, and waiting writes return.</summary>
    public void Close()
    {
        _currentUpTo = long.MaxValue;
        _listeners.ForEach(listener => listener.Complete());
        scope.Pulse();
    }

    private void Publish(FeedState state)
    {
        var stale = _currentUpTo < _staleUpTo || _holds > 0;
        _state = state with { Stale = stale, Error = stale ? state.Error : null, Tick = scope.Tick() };
        if (_published is null || !_state.Repeats(_published))
        {
            _published = _state;
            _listeners.ForEach(listener => listener.Offer(_state));
        }

        scope.Pulse();
    }
}
