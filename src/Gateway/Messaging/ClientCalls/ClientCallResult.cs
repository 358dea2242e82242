namespace Twinwire;

/// <summary>What came of calling one member of an <see cref="Audience"/>.</summary>
/// <param name="ConnectionId">The member's connection.</param>
/// <param name="UserId">Its user's id, or null if it is anonymous.</param>
/// <param name="Value">Its handler's result, unless there is an error.</param>
/// <param name="Error">Why there is no result.</param>
public sealed record ClientCallResult<T>(string ConnectionId, string? UserId, T? Value, ClientCallException? Error);
