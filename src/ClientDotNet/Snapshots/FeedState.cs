namespace Twinwire.Client;

/// <summary>A subscription's value in bytes, which is what patches apply to.</summary>
internal sealed record HeldValue(Reply Reply, string? ETag);

/// <summary>What listeners are told, before each reads the value as its own type.</summary>
internal sealed record FeedState
{
    public HeldValue? Value { get; init; }

    public bool Stale { get; init; }

    public bool Live { get; init; }

    public bool Ended { get; init; }

    public GatewayException? Error { get; init; }

    /// <summary>
    /// Goes up when the user may have changed, so that a listener that skips states still forgets the old value.
    /// </summary>
    public int Identity { get; init; }

    /// <summary>When it was published.</summary>
    public long Tick { get; init; }

    /// <summary>Whether a listener would learn nothing from this one. One failure repeated is not news.</summary>
    public bool Repeats(FeedState earlier) =>
        ReferenceEquals(Value, earlier.Value)
        && (Stale, Live, Ended, Identity) == (earlier.Stale, earlier.Live, earlier.Ended, earlier.Identity)
        && (Error as GatewayStatusException)?.Status == (earlier.Error as GatewayStatusException)?.Status;
}
