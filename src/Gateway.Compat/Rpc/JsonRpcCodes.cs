namespace Twinwire.Compat;

/// <summary>JSON-RPC's error codes, and the statuses that they stand for. A status with no such code is its own.</summary>
internal static class JsonRpcCodes
{
    public const int ParseError = -32700;
    public const int InvalidRequest = -32600;
    public const int MethodNotFound = -32601;
    public const int InvalidParams = -32602;
    public const int InternalError = -32603;

    /// <summary>Not in the specification: it comes with <c>$/cancelRequest</c>, from the Language Server Protocol.</summary>
    public const int Cancelled = -32800;

    public static int Of(int status, string? problemCode) => (status, problemCode) switch
    {
        (_, "no_endpoint" or "outside_prefix" or "invalid_path" or "not_live") => MethodNotFound,
        (_, "malformed_message") => InvalidRequest,
        (StatusCodes.Status405MethodNotAllowed, _) => MethodNotFound,
        (StatusCodes.Status400BadRequest or StatusCodes.Status422UnprocessableEntity, _) => InvalidParams,
        (StatusCodes.Status499ClientClosedRequest, _) => Cancelled,
        (StatusCodes.Status500InternalServerError, _) => InternalError,
        _ => status,
    };

    public static int StatusOf(long? code) => code switch
    {
        MethodNotFound => StatusCodes.Status404NotFound,
        ParseError or InvalidRequest or InvalidParams => StatusCodes.Status400BadRequest,
        >= 400 and < 600 => (int)code,
        _ => StatusCodes.Status500InternalServerError,
    };
}
