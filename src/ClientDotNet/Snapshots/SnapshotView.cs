namespace Twinwire.Client;

/// <summary>
/// Reads a feed's states as one listener's type. Each listener gets objects of its own, so none can disturb another's.
/// </summary>
internal sealed class SnapshotView<T>(Func<Reply, T> read)
{
    private HeldValue? _value;
    private T? _data;
    private GatewayException? _unreadable;
    private int _identity;

    public Snapshot<T> Next(FeedState state)
    {
        if (state.Identity != _identity)
        {
            (_identity, _data) = (state.Identity, default);
        }

        var last = _data;
        if (!ReferenceEquals(state.Value, _value))
        {
            Read(state.Value);
        }

        return new Snapshot<T>
        {
            Data = _data,
            Last = last,
            Status = state.Value?.Reply.Status ?? (state.Error as GatewayStatusException)?.Status ?? 0,
            Stale = state.Stale || _unreadable is not null,
            Live = state.Live,
            Ended = state.Ended,
            Error = state.Error ?? _unreadable,
        };
    }

    private void Read(HeldValue? value)
    {
        (_value, _unreadable) = (value, null);
        try
        {
            _data = value is { Reply.IsSuccess: true } ? read(value.Reply) : default;
        }
        catch (GatewayException cause)
        {
            _unreadable = cause;
        }
    }
}
