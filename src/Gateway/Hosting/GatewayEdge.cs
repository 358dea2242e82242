using Microsoft.AspNetCore.Http.Features;
using Twinwire.Dispatch;
using Twinwire.Routing;
using Twinwire.Snapshots;

namespace Twinwire.Hosting;

/// <summary>The outermost middleware, on both wires: what has to happen before all other middleware, or after it.</summary>
internal sealed class GatewayEdge(TriggerPublisher triggers, ErrorResponder errors)
{
    public async Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        if (context.Features[typeof(IHttpRequestFeature)] is not InProcessRequest)
        {
            Receive(context);
        }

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
            return;
        }

        if (context.Features[typeof(GatewayRoute)] is GatewayRoute route)
        {
            triggers.AfterRequest(context, route, threw: false);
            route.Left?.Invoke(false);
            await ErrorResponder.FillEmptyErrorAsync(context);
        }
    }

    private static void Receive(HttpContext context)
    {
        // Both go on to make in-process requests, which need this one as it was before middleware changed it.
        if (Lane.IsUpgrade(context) || EventStream.IsWanted(context.Request))
        {
            context.Features.Set(RequestOrigin.Capture(context));
        }
        else if (context.Request.Headers.Origin.Count > 0)
        {
            ExposedHeaders.AddOnStarting(context);
        }
    }
}
