namespace Twinwire;

/// <summary>A call on a socket, as an <see cref="IGatewayObserver"/> sees it.</summary>
public sealed record ObservedCall
{
    /// <summary>The caller, with the call's id.</summary>
    public required GatewayConnection Connection { get; init; }

    /// <summary>The HTTP method.</summary>
    public required string Method { get; init; }

    /// <summary>The whole path, prefix included, without the query.</summary>
    public required PathString Path { get; init; }
}
