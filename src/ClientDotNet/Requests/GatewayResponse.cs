namespace Twinwire;

/// <summary>A successful reply.</summary>
/// <typeparam name="T">The type that the body is read as.</typeparam>
public sealed record GatewayResponse<T>
{
    /// <summary>The HTTP status: 2xx, or 304 for a conditional request.</summary>
    public required int Status { get; init; }

    /// <summary>The reply's headers. Names ignore case.</summary>
    public required IReadOnlyDictionary<string, string> Headers { get; init; }

    /// <summary>The body, or the type's default if there is none.</summary>
    public required T Data { get; init; }

    /// <summary>The wire that carried the reply.</summary>
    public required Wire Wire { get; init; }
}
