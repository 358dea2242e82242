namespace Twinwire.Host;

/// <summary>The command's own failures. docs/errors.md lists each code. None tells a caller where an upstream is.</summary>
internal sealed record Problem(int Status, string Code, string Detail) : IResult
{
    public static readonly Problem Unreachable = new(502, "upstream_unreachable", "The upstream could not be reached.");

    public static readonly Problem CutOff = new(502, "upstream_cut_off", "The upstream broke off, or did not answer in HTTP.");

    public static readonly Problem CircuitOpen = new(
        503, "upstream_circuit_open", "The upstream keeps failing, so this request was not sent to it.");

    public static readonly Problem Busy = new(
        503, "upstream_busy", "The upstream is slow to answer other watchers, so this read was not sent to it.");

    public static readonly Problem TimedOut = new(504, "upstream_timeout", "The upstream did not answer in time.");

    public static readonly Problem NotJson = new(
        400, "not_live",
        "Only JSON can be watched. For an event stream of the upstream's own, give its route \"live\": false.");

    public static readonly Problem NoUpstream = new(404, "no_endpoint", "No upstream has this path.");

    public static readonly Problem NoPage = new(404, "no_endpoint", "The gateway has no such page.");

    public static readonly Problem HiddenDots = new(400, "invalid_path", "The path holds a disguised \"..\" segment.");

    public static readonly Problem Disguised = new(
        400, "invalid_path", "The upstream might take this path for one of another route. Write it without //, %2F, \\ or ;.");

    public static readonly Problem RateLimited = new(429, "rate_limited", "This route's rate limit has been reached.");

    public static readonly Problem NoSecret = new(404, "no_secret", "This endpoint is off, because the gateway has no secret.");

    public static readonly Problem WrongSecret = new(401, "wrong_secret", "Send the gateway's secret as a bearer token.");

    public static readonly Problem RoomClosed = new(403, "room_closed", "This room is not among the gateway's openRooms.");

    public TimeSpan? RetryAfter { get; init; }

    public static Problem BadReply(string detail) => new(502, "upstream_bad_reply", detail);

    public static Problem BadRequest(string detail) => new(400, "bad_request", detail);

    public Task ExecuteAsync(HttpContext httpContext)
    {
        if (RetryAfter is { } wait)
        {
            httpContext.Response.Headers.RetryAfter = $"{Math.Max(Math.Ceiling(wait.TotalSeconds), 1)}";
        }

        return Results.Problem(Detail, statusCode: Status, extensions: [new("code", Code)]).ExecuteAsync(httpContext);
    }
}
