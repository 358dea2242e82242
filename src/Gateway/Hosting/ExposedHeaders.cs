using Microsoft.Extensions.Primitives;
using Microsoft.Net.Http.Headers;
using Twinwire.Idempotency;
using Twinwire.Snapshots;

namespace Twinwire.Hosting;

/// <summary>Lets a page on another origin read the headers that our clients depend on, wherever CORS admits it.</summary>
internal static class ExposedHeaders
{
    /// <summary>Callbacks run last registered first, so this must come ahead of the CORS middleware, which overwrites.</summary>
    public static void AddOnStarting(HttpContext context) => context.Response.OnStarting(Add, context);

    private static Task Add(object state)
    {
        var context = (HttpContext)state;
        var headers = context.Response.Headers;
        var isLive = HttpMethods.IsGet(context.Request.Method)
            && context.GetEndpoint() is { } endpoint && SnapshotOptions.Of(endpoint.Metadata) is not null;
        var name = isLive ? HeaderNames.ETag : headers.ContainsKey(IdempotencyHeaders.Status) ? IdempotencyHeaders.Status : null;
        if (name is not null && headers.AccessControlAllowOrigin.Count > 0)
        {
            headers.AccessControlExposeHeaders = StringValues.Concat(headers.AccessControlExposeHeaders, name);
        }

        return Task.CompletedTask;
    }
}
