using Microsoft.AspNetCore.ResponseCaching;
using Microsoft.Net.Http.Headers;

namespace Twinwire.Snapshots;

/// <summary>
/// Keeps caches from answering for a live endpoint. A browser may keep the body, but has to ask before using it.
/// </summary>
internal static class CacheRules
{
    public static RequestDelegate Around(RequestDelegate next) => context =>
    {
        context.Response.OnStarting(
            static response =>
            {
                Restrict((HttpResponse)response);
                return Task.CompletedTask;
            },
            context.Response);
        return context.Features.Get<IResponseCachingFeature>() is null ? next(context) : RestrictEarlyAsync(context, next);
    };

    /// <summary>The response caching middleware decides at the first write, which is before the response starts.</summary>
    private static async Task RestrictEarlyAsync(HttpContext context, RequestDelegate next)
    {
        await HeldBody.RunAsync(context, next, maxBytes: 0, beforeSpilling: () => Restrict(context.Response));
        if (!context.Response.HasStarted)
        {
            Restrict(context.Response);
        }
    }

    private static void Restrict(HttpResponse response)
    {
        const string NoStore = "no-store";
        if (PlainGet.IsPassedThrough(response.HttpContext))
        {
            return;
        }

        var isStricter = HeaderUtilities.ContainsCacheDirective(response.Headers.CacheControl, NoStore);
        response.Headers.CacheControl = isStricter ? NoStore : "private, no-cache";
    }
}
