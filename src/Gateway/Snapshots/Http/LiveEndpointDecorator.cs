using Microsoft.AspNetCore.OutputCaching;
using Twinwire.Dispatch;
using Twinwire.Problems;
using Twinwire.Routing;

namespace Twinwire.Snapshots;

/// <summary>Answers a GET of a live endpoint as a subscription's read, as an event stream, or with an ETag.</summary>
internal sealed class LiveEndpointDecorator(SnapshotHub hub, IOptions<GatewayOptions> gateway) : IEndpointDecorator
{
    public void Decorate(RouteEndpointBuilder endpoint)
    {
        var next = endpoint.RequestDelegate!;
        if (SnapshotOptions.Of(endpoint.Metadata) is not { } options)
        {
            endpoint.RequestDelegate = context =>
                context.Features[typeof(SnapshotRead)] is SnapshotRead { Entered: false } && !GatewayRoute.IsErrorPage(context)
                    ? KnownProblems.NotLive.WriteAsync(context)
                    : next(context);
            return;
        }

        endpoint.Metadata.Add(new OutputCacheAttribute { NoStore = true });
        var get = CacheRules.Around(context => GetAsync(context, options, next));
        endpoint.RequestDelegate = context => HttpMethods.IsGet(context.Request.Method) ? get(context) : next(context);
    }

    private Task GetAsync(HttpContext context, SnapshotOptions options, RequestDelegate next)
    {
        if (context.Features.Get<SnapshotRead>() is { } read)
        {
            var route = context.Features.Get<GatewayRoute>()!;
            read.Enter(
                context, options, () => LiveTarget.Of(context, route, options, read.Request, gateway.Value.IdOf(context.User)));
            return ReadAsync(context, next);
        }

        return EventStream.IsWanted(context.Request) && context.Features.Get<RequestOrigin>() is { } origin
            ? EventStream.RunAsync(context, hub, origin)
            : TaggedResponse.RunAsync(context, next, gateway.Value.MaxReplyBytes, hub.Refresh.Metrics);
    }

    /// <summary>Listening comes before reading for other nodes' triggers too.</summary>
    private async Task ReadAsync(HttpContext context, RequestDelegate next)
    {
        await hub.Refresh.Remote.Listening;
        await next(context);
    }
}
