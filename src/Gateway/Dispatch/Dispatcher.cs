using System.Diagnostics;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.Hosting;
using Twinwire.Diagnostics;
using Twinwire.Outgoing;
using Twinwire.Problems;
using KestrelServerOptions = Microsoft.AspNetCore.Server.Kestrel.Core.KestrelServerOptions;

namespace Twinwire.Dispatch;

/// <summary>A small server: it runs one in-process request through the application's whole pipeline.</summary>
internal sealed class Dispatcher(
    IHttpContextFactory contexts,
    IOptions<KestrelServerOptions> kestrel,
    IHostEnvironment environment,
    RequestTracing tracing,
    GatewayMetrics metrics,
    TimeProvider time,
    ILogger<Dispatcher> logger)
{
    private readonly KestrelServerOptions _kestrel = kestrel.Value;

    /// <summary>The application's pipeline from its outermost point, set once at start-up.</summary>
    public RequestDelegate Pipeline { get; set; } = _ => throw new InvalidOperationException("The application has not started.");

    /// <summary>For a request that must be cancellable while it waits for its turn.</summary>
    public RequestLifetime CreateLifetime(RequestSpec spec) => new(spec, logger);

    public InProcessRequest Prepare(RequestOrigin origin, RequestSpec spec, RequestLifetime? lifetime = null) =>
        new(origin, spec, lifetime ?? CreateLifetime(spec), _kestrel);

    /// <summary>
    /// Never throws. The caller must be on a clean execution context: <see cref="IHttpContextAccessor"/> clears whatever
    /// context it inherits, and other ambient state would leak from one request into the next.
    /// </summary>
    /// <param name="request">The request.</param>
    /// <param name="limits">How much of the response to hold.</param>
    /// <param name="budget">What a growing response is charged to.</param>
    /// <param name="responded">Gets the result ahead of the <c>OnCompleted</c> callbacks, as an HTTP client does.</param>
    public async ValueTask<DispatchResult> RunAsync(
        InProcessRequest request, ResponseLimits limits, ByteBudget? budget = null, Action<DispatchResult>? responded = null)
    {
        long? started = metrics.MeasuresRequests ? time.GetTimestamp() : null;
        var (method, path) = (request.Method, new PathString(request.Path));
        var response = request.Features.Response = new InProcessResponse(request, limits, budget);

        using var activity = tracing.Start(request.Purpose, request.Headers);
        if (activity is not null)
        {
            request.Features.Append(typeof(IHttpActivityFeature), new ActivityFeature { Activity = activity });
        }

        var context = contexts.Create(request.Features);
        Problem? failure = null;
        Exception? thrown = null;
        try
        {
            await Pipeline(context);
        }
        catch (Exception exception)
        {
            (failure, thrown) = (Report(exception, method, path, request.Lifetime), exception);
        }

        try
        {
            await response.StartAsync();
            if (failure is null && !request.Lifetime.IsAborted)
            {
                ResponseRules.Enforce(response, _kestrel);
            }
        }
        catch (Exception exception)
        {
            var later = Report(exception, method, path, request.Lifetime);
            (failure, thrown) = (failure ?? later, thrown ?? exception);
        }

        response.Buffer.Complete();
        var result = Conclude(request.Lifetime, response, failure);
        if (started is not null || activity is { IsAllDataRequested: true })
        {
            var facts = RequestFacts.Of(context, method, request.Lifetime.GivenUpWith ?? result.Status, thrown);
            Record(request.Purpose, facts, activity, started);
        }

        responded?.Invoke(result);
        while (response.TryTakeCompleted(out var next))
        {
            try
            {
                await next.Callback(next.State);
            }
            catch (Exception exception)
            {
                logger.CallbackFailed(method, path, exception);
            }
        }

        contexts.Dispose(context);

        // Code that kept the context now fails as it would under Kestrel, rather than open a scope that nobody disposes.
        (context as DefaultHttpContext)?.Uninitialize();
        return result;
    }

    private static DispatchResult Conclude(RequestLifetime lifetime, InProcessResponse response, Problem? failure)
    {
        var result = new DispatchResult(response.StatusCode, response.Headers, default)
        {
            StaysOnSocket = response.StaysOnSocket,
        };
        if (response.Buffer.Overflowed)
        {
            return result with { TooLarge = true };
        }

        // A proxy reports a cut-off upstream by aborting and returning normally. Half a body must not pass for a success.
        if (lifetime.IsAborted)
        {
            return DispatchResult.From(KnownProblems.Aborted);
        }

        if (failure is not null)
        {
            return DispatchResult.From(failure);
        }

        result = result with { Body = response.HasBody ? response.Buffer.Written : default };
        return response.Rewrite?.Invoke(result) ?? result;
    }

    private void Record(RequestPurpose purpose, RequestFacts facts, Activity? activity, long? started)
    {
        if (activity is { IsAllDataRequested: true })
        {
            RequestTracing.Describe(activity, purpose, facts);
        }

        if (started is { } start)
        {
            metrics.InProcessRequestEnded(purpose, facts, time.GetElapsedTime(start));
        }
    }

    private Problem Report(Exception exception, string method, PathString path, RequestLifetime lifetime)
    {
        // As in Kestrel, these are what bad input and a caller who gave up look like, and no fault of the application.
        var isExpected = exception is BadHttpRequestException
            || (lifetime.IsAborted && exception is OperationCanceledException or IOException);
        if (!isExpected)
        {
            logger.RequestFailed(method, path, exception);
        }

        return KnownProblems.From(exception, environment.IsDevelopment());
    }

    private sealed class ActivityFeature : IHttpActivityFeature
    {
        public required Activity Activity { get; set; }
    }
}
