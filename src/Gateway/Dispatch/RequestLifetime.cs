using System.Diagnostics.CodeAnalysis;
using Microsoft.AspNetCore.Http.Features;
using Twinwire.Diagnostics;

namespace Twinwire.Dispatch;

/// <summary>Lets a caller, or the application itself, abort one in-process request.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A source without a timer holds nothing, and handlers may keep its token.")]
internal sealed class RequestLifetime : IHttpRequestLifetimeFeature
{
    private readonly CancellationTokenSource _source = new();
    private readonly RequestSpec _request;
    private readonly ILogger _logger;

    public RequestLifetime(RequestSpec request, ILogger logger)
    {
        (_request, _logger) = (request, logger);
        RequestAborted = _source.Token;
    }

    /// <summary>Middleware may replace this one, as request timeouts do.</summary>
    public CancellationToken RequestAborted { get; set; }

    public CancellationToken Token => _source.Token;

    public bool IsAborted => _source.IsCancellationRequested;

    /// <summary>The status to record if the caller stopped waiting, which is no failure of the endpoint's reply.</summary>
    public int? GivenUpWith { get; private set; }

    public void Abort() => _ = AbortAsync();

    public void GiveUp(int status = StatusCodes.Status499ClientClosedRequest)
    {
        GivenUpWith ??= status;
        Abort();
    }

    private async Task AbortAsync()
    {
        try
        {
            // Callbacks are application code, so they must not run on the caller, who may be a socket's reader.
            await _source.CancelAsync();
        }
        catch (Exception exception)
        {
            _logger.CallbackFailed(_request.Method, new PathString(_request.Path), exception);
        }
    }
}
