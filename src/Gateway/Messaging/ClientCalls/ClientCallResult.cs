namespace Twinwire;

/// <summary>What came of calling one member of an <see cref="Audience"/>.</summary>
public sealed record ClientCallResult<T>
{
    /// <summary>The member's connection.</summary>
    public required string ConnectionId { get; init; }

    /// <summary>Its user's id, or null if it is anonymous.</summary>
    public string? UserId { get; init; }

    /// <summary>Its handler's result, unless there is an error.</summary>
    public T? Value { get; init; }

    /// <summary>Why there is no result.</summary>
    public ClientCallException? Error { get; init; }
}
