using Microsoft.AspNetCore.Http.Features;
using Twinwire.Connections;
using Twinwire.Diagnostics;
using Twinwire.Dispatch;
using Twinwire.Routing;
using Twinwire.Snapshots;

namespace Twinwire.Hosting;

/// <summary>The outermost middleware, on both wires: what has to happen before all other middleware, or after it.</summary>
internal sealed class GatewayEdge(
    TriggerPublisher triggers,
    ErrorResponder errors,
    HttpForwarder forwarder,
    RequestTracing tracing,
    GatewayMetrics metrics,
    TimeProvider time)
{
    public Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        if (context.Features[typeof(IHttpRequestFeature)] is InProcessRequest)
        {
            return RunAsync(context, next);
        }

        Receive(context);
        return metrics.MeasuresRequests && !Lane.IsUpgrade(context) ? MeasureAsync(context, next) : RunAsync(context, next);
    }

    private void Receive(HttpContext context)
    {
        // These go on to make in-process requests, which need this one as it was before middleware changed it.
        var staysOpen = Lane.IsUpgrade(context) || EventStream.IsWanted(context.Request);
        if (staysOpen || forwarder.MayServe(context.Request.Path))
        {
            context.Features.Set(RequestOrigin.Capture(context));
        }

        if (!staysOpen && context.Request.Headers.Origin.Count > 0)
        {
            ExposedHeaders.AddOnStarting(context);
        }
    }

    private async Task MeasureAsync(HttpContext context, RequestDelegate next)
    {
        var (started, method) = (time.GetTimestamp(), context.Request.Method);
        Exception? thrown = null;
        try
        {
            await RunAsync(context, next);
        }
        catch (Exception exception)
        {
            thrown = exception;
            throw;
        }
        finally
        {
            // An event stream lasts as long as its reader likes, and its reads are measured by themselves.
            var response = context.Response;
            if (context.Features[typeof(GatewayRoute)] is not null && response.ContentType != EventStream.ContentType)
            {
                var gaveUp = context.RequestAborted.IsCancellationRequested && (thrown is not null || !response.HasStarted);
                var status = gaveUp ? StatusCodes.Status499ClientClosedRequest
                    : thrown is null ? response.StatusCode : StatusCodes.Status500InternalServerError;
                metrics.HttpCallEnded(RequestFacts.Of(context, method, status, thrown), time.GetElapsedTime(started));
            }
        }
    }

    private async Task RunAsync(HttpContext context, RequestDelegate next)
    {
        try
        {
            await next(context);
        }
        catch (Exception exception) when (context.Features[typeof(GatewayRoute)] is GatewayRoute failed)
        {
            triggers.AfterRequest(context, failed, threw: true);
            failed.Left?.Invoke(true);
            if (!ErrorResponder.CanAnswer(context))
            {
                throw;
            }

            await errors.AnswerAsync(context, exception);
            if (context.Response.StatusCode >= StatusCodes.Status500InternalServerError)
            {
                tracing.NoteAnswered(context, exception);
            }

            return;
        }

        if (context.Features[typeof(GatewayRoute)] is GatewayRoute route)
        {
            triggers.AfterRequest(context, route, threw: false);
            route.Left?.Invoke(false);
            await ErrorResponder.FillEmptyErrorAsync(context);
        }
    }
}
