using System.Text.Json;
using Twinwire.Protocol;

namespace Twinwire.Problems;

/// <summary>The closed vocabulary of the gateway's own failures. docs/errors.md lists each code.</summary>
internal static class KnownProblems
{
    public static readonly Problem OutsidePrefix = new(404, "outside_prefix", "The socket reaches only paths below its prefix.");

    public static readonly Problem NoEndpoint = new(404, "no_endpoint", "No endpoint matches this path.");

    public static readonly Problem NotLive = new(
        400, "not_live",
        "This endpoint cannot be watched. The server makes it live with Snapshot(), WithSnapshot() or [Snapshot].");

    public static readonly Problem DuplicateId = new(409, "duplicate_id", "This id is still in use on this connection.");

    public static readonly Problem TokenRefused = new(401, "token_refused", "The token was not accepted.");

    public static readonly Problem TokenUnchecked = new(503, "token_unchecked", "The token could not be checked just now.");

    public static readonly Problem OriginRefused = new(
        403, "origin_refused", "Pages of this origin may not use this gateway.", nameof(GatewayOptions.AllowedOrigins));

    public static readonly Problem Closing = new(503, "socket_closing", "The socket is about to close.", RetryByHttp: true);

    public static readonly Problem Unhandled = new(500, "internal_error", Detail: null);

    public static readonly Problem Aborted = new(502, "reply_aborted", "The endpoint broke off its reply.");

    public static readonly Problem RefreshTimedOut = new(
        504, "refresh_timeout", "Reading the snapshot took too long. It will be tried again.",
        nameof(GatewayOptions.RefreshTimeout));

    public static readonly Problem Behind = new(
        504, "snapshot_behind", "The snapshot does not show your latest write yet.", nameof(GatewayOptions.SyncTimeout));

    public static readonly Problem SocketRequired = new(
        400, "socket_required", "This endpoint needs the caller's connection, so it answers only on the socket.");

    public static readonly Problem KeyReused = new(
        422, "idempotency_key_reused", "This Idempotency-Key has already been used for a different request.");

    public static readonly Problem OutcomeUnknown = new(
        409, "outcome_unknown", "The server cannot tell whether this write has already run, so it did not run it again.");

    public static Problem ReplyNotKept(int status) => OutcomeUnknown with
    {
        Detail = $"This write has already run, up to status {status}, but its reply was cut short or not kept.",
    };

    public static Problem InvalidKey(int maxLength) =>
        new(400, "invalid_idempotency_key", $"Give one Idempotency-Key, of 1 to {maxLength} characters.");

    public static Problem Malformed(string cause) => new(400, "malformed_message", cause);

    public static Problem From(MessageFault fault) =>
        fault.TooDeep ? new(400, "body_too_deep", fault.Cause, nameof(GatewayOptions.MaxJsonDepth)) : Malformed(fault.Cause);

    public static Problem InvalidPath(string cause) => new(400, "invalid_path", cause);

    public static Problem PathTooLong(int limit) =>
        new(414, "path_too_long", $"The path and query exceed {limit} characters.", "KestrelServerLimits.MaxRequestLineSize");

    public static Problem HeadersTooLarge(string option, int limit) =>
        new(431, "headers_too_large", $"The message's headers exceed the limit of {limit}.", $"KestrelServerLimits.{option}");

    public static Problem HeaderNotAllowed(string name) => new(
        400, "header_not_allowed", $"A socket message may not set the header \"{name}\".",
        nameof(GatewayOptions.AllowedHeaders), RetryByHttp: true);

    public static Problem MessageTooLarge(int limit) => new(
        413, "message_too_large", $"The message exceeds {limit} bytes. Send it by HTTP.",
        nameof(GatewayOptions.MaxMessageBytes), RetryByHttp: true);

    public static Problem ReplyTooLarge(int status, int limit) => new(
        507, "reply_too_large", $"The endpoint ran and answered {status}, but its reply exceeds {limit} bytes.",
        nameof(GatewayOptions.MaxReplyBytes));

    public static Problem TooManyCalls(int limit) => new(
        429, "too_many_calls", $"This connection already has {limit} calls in progress.",
        nameof(GatewayOptions.MaxCallsPerConnection), RetryByHttp: true);

    public static Problem TooManySubscriptions(int limit) => new(
        429, "too_many_subscriptions", $"This connection already has {limit} subscriptions.",
        nameof(GatewayOptions.MaxSubscriptionsPerConnection));

    public static Problem SubscriptionsTooLarge(long limit) => new(
        429, "too_many_subscriptions", $"The paths and headers of this connection's subscriptions exceed {limit} bytes.",
        nameof(GatewayOptions.MaxBytesPerConnection));

    public static Problem TooManyRooms(int limit) => new(
        429, "too_many_rooms", $"This connection is already in {limit} rooms.", nameof(GatewayOptions.MaxRoomsPerConnection));

    public static Problem InvalidRoom(int maxName, int maxInfo) =>
        new(400, "invalid_room", $"A room's name has 1 to {maxName} characters, and a member's info at most {maxInfo} bytes.");

    public static Problem BodyTooLarge(int limit) =>
        new(507, "reply_too_large", $"A body for the client exceeds {limit} bytes.", nameof(GatewayOptions.MaxReplyBytes));

    public static Problem TooManyConnections(int limit) =>
        new(503, "too_many_connections", $"The server already has {limit} sockets.", nameof(GatewayOptions.MaxConnections));

    public static Problem TooManyAnonymous(int limit) => new(
        503, "too_many_connections", $"The server already has {limit} anonymous sockets.",
        nameof(GatewayOptions.MaxAnonymousConnections));

    public static Problem ConnectionRefused(string reason) => new(403, "connection_refused", reason);

    /// <summary>An exception's details are for its developer only. Those of a bad request are for its sender.</summary>
    public static Problem From(Exception exception, bool isDevelopment) => exception switch
    {
        ProblemException known => known.Problem,
        BadHttpRequestException { InnerException: JsonException json } bad => new(
            bad.StatusCode, "bad_request",
            $"The body is not valid JSON for this endpoint at {json.Path ?? "$"} (line {json.LineNumber + 1}, "
            + $"byte {json.BytePositionInLine + 1}). {json.Message.Split(" Path: ")[0]}"),
        BadHttpRequestException bad => new(bad.StatusCode, "bad_request", bad.Message),
        _ => isDevelopment ? Unhandled with { Detail = exception.ToString() } : Unhandled,
    };

    /// <summary>The problem for an error status that came without a body.</summary>
    public static Problem ForStatus(int status) => new(status, Code: null, status switch
    {
        StatusCodes.Status405MethodNotAllowed =>
            "This path does not answer this method. The Allow header lists those that it does.",
        StatusCodes.Status415UnsupportedMediaType =>
            "The endpoint does not accept this Content-Type. JSON needs application/json.",
        _ => null,
    });
}
