using System.Net;
using Polly;
using Polly.CircuitBreaker;
using Polly.Timeout;
using Yarp.ReverseProxy.Forwarder;

namespace Twinwire.Host;

/// <summary>A read that is not sent, or a reply that cannot be passed on, by the gateway's own decision.</summary>
internal sealed class ProblemException(Problem problem) : Exception(problem.Detail)
{
    public Problem Problem => problem;
}

/// <summary>What each way of failing means for the caller, for a retry, and for the circuit.</summary>
internal static class UpstreamFaults
{
    public static Problem ProblemOf(Exception? exception, ForwarderError error) => exception switch
    {
        ProblemException decided => decided.Problem,
        BrokenCircuitException open => Problem.CircuitOpen with { RetryAfter = open.RetryAfter },
        AggregateException several when several.InnerExceptions.FirstOrDefault(IsOurs) is { } own => ProblemOf(own, error),
        TimeoutRejectedException or OperationCanceledException => Problem.TimedOut,
        _ when error is ForwarderError.RequestTimedOut or ForwarderError.RequestBodyCanceled => Problem.TimedOut,
        _ when error is ForwarderError.RequestCreation => Problem.BadRequest("This request cannot be forwarded."),
        _ => IsUnreachable(exception) ? Problem.Unreachable : Problem.CutOff,
    };

    /// <summary>A timeout is not worth another try: the caller has waited long enough, and the upstream is busy.</summary>
    public static bool IsWorthRetrying(Outcome<HttpResponseMessage> outcome) =>
        outcome.Exception is HttpRequestException or IOException
        || (IsUnavailable(outcome.Result) && outcome.Result!.Headers.RetryAfter is null);

    /// <summary>
    /// A caller can break off or hold up its own body, and must not be able to open the circuit for all by that.
    /// </summary>
    public static bool CountsAgainstUpstream(Outcome<HttpResponseMessage> outcome, bool hasBody) =>
        IsUnavailable(outcome.Result) || IsUnreachable(outcome.Exception)
        || (!hasBody && outcome.Exception is HttpRequestException or IOException or TimeoutRejectedException);

    private static bool IsOurs(Exception exception) => exception is ProblemException or TimeoutRejectedException;

    private static bool IsUnavailable(HttpResponseMessage? response) =>
        response?.StatusCode is HttpStatusCode.BadGateway or HttpStatusCode.ServiceUnavailable or HttpStatusCode.GatewayTimeout;

    private static bool IsUnreachable(Exception? exception) => (exception as HttpRequestException)?.HttpRequestError
        is HttpRequestError.ConnectionError or HttpRequestError.NameResolutionError or HttpRequestError.SecureConnectionError;
}
