namespace Twinwire;

/// <summary>What a live endpoint's GET returns now, and how far that can be relied on.</summary>
/// <typeparam name="T">The type that the body is read as.</typeparam>
public sealed record Snapshot<T>
{
    /// <summary>The value. It is the type's default for a 404, and while there is no value.</summary>
    public T? Data { get; init; }

    /// <summary>The <see cref="Data"/> that this listener was given before.</summary>
    public T? Last { get; init; }

    /// <summary>
    /// The value's status, such as 200 or 404. Without a value it is the status of <see cref="Error"/>, or else 0.
    /// </summary>
    public int Status { get; init; }

    /// <summary>The value may be out of date.</summary>
    public bool Stale { get; init; }

    /// <summary>The server pushes changes. It is false while the socket is down, when values come by HTTP.</summary>
    public bool Live { get; init; }

    /// <summary>
    /// The server has refused or finished the subscription, or the client has stopped connecting. After a 401 or a stop, a
    /// callback is called again once there is a new token or a reset.
    /// </summary>
    public bool Ended { get; init; }

    /// <summary>What made the value stale or ended the subscription.</summary>
    public GatewayException? Error { get; init; }
}
