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
    ILogger<Dispatcher> logger)
{
    private readonly long? _maxBodySize = kestrel.Value.Limits.MaxRequestBodySize;

    /// <summary>The application's pipeline from its outermost point, set once at start-up.</summary>
    public RequestDelegate Pipeline { get; set; } = _ => throw new InvalidOperationException("The application has not started.");

    public InProcessRequest Prepare(RequestOrigin origin, RequestSpec spec) =>
        new(origin, spec, new RequestLifetime(spec, logger), _maxBodySize);

    /// <summary>
    /// Never throws. The caller must be on a clean execution context: <see cref="IHttpContextAccessor"/> clears whatever
    /// context it inherits, and other ambient state would leak from one request into the next.
    /// </summary>
    public async ValueTask<DispatchResult> RunAsync(InProcessRequest request, ResponseLimits limits, ByteBudget? budget = null)
    {
        var (method, path) = (request.Method, new PathString(request.Path));
        var response = new InProcessResponse(request.Lifetime, limits, budget);
        request.Features.Append(typeof(IHttpResponseFeature), response);
        request.Features.Append(typeof(IHttpResponseBodyFeature), response);

        using var activity = Tracing.StartRequest(method, request.Headers);
        var context = contexts.Create(request.Features);
        Problem? failure = null;
        try
        {
            try
            {
                await Pipeline(context);
            }
            finally
            {
                await response.StartAsync();
            }
        }
        catch (Exception exception)
        {
            failure = KnownProblems.From(exception, environment.IsDevelopment());
            if (exception is not BadHttpRequestException
                && !(request.Lifetime.IsAborted && exception is OperationCanceledException))
            {
                logger.RequestFailed(method, path, exception);
            }
        }

        response.Buffer.Complete();
        var result = Conclude(method, request.Lifetime, response, failure);
        if (activity is not null)
        {
            Tracing.Describe(activity, context.GetEndpoint(), result.Status);
        }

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
        return result;
    }

    private static DispatchResult Conclude(string method, RequestLifetime lifetime, InProcessResponse response, Problem? failure)
    {
        var result = new DispatchResult(response.StatusCode, response.Headers, default);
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

        var hasBody = !HttpMethods.IsHead(method)
            && result.Status is not (StatusCodes.Status204NoContent or StatusCodes.Status304NotModified);
        if (hasBody && response.Headers.ContentLength is { } promised && promised != response.Buffer.Written.Length)
        {
            return DispatchResult.From(KnownProblems.Aborted);
        }

        result = result with { Body = hasBody ? response.Buffer.Written : default };
        return response.Rewrite?.Invoke(result) ?? result;
    }
}
