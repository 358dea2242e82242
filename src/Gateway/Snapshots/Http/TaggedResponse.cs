using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.Primitives;
using Twinwire.Diagnostics;
using Twinwire.Dispatch;

namespace Twinwire.Snapshots;

/// <summary>Gives a plain GET of a live endpoint the ETag that its subscribers get, and honours If-None-Match.</summary>
internal static class TaggedResponse
{
    public static async Task RunAsync(HttpContext context, RequestDelegate next, int maxBytes, GatewayMetrics metrics)
    {
        var plain = new PlainGet();
        context.Features.Set(plain);

        // The condition is about our tag. A handler that has tags or dates of its own must not answer it.
        var headers = context.Request.Headers;
        var held = headers.IfNoneMatch;
        if (held.Count > 0)
        {
            (headers.IfNoneMatch, headers.IfModifiedSince) = (default, default);
        }

        // An in-process response is held whole anyway, and within its connection's budget.
        if (context.Features.Get<IHttpResponseFeature>() is InProcessResponse inProcess)
        {
            inProcess.Rewrite = result => plain.PassesThrough ? result : Tag(result, held, metrics);
            await next(context);
            return;
        }

        // The tag is of the plain body, so a proxied upstream must not compress it. Middleware further out still may.
        var encodings = headers.AcceptEncoding;
        headers.AcceptEncoding = default;
        var body = await HeldBody.RunAsync(context, next, maxBytes, beforeSpilling: () => headers.AcceptEncoding = encodings);
        headers.AcceptEncoding = encodings;
        if (body is { } whole)
        {
            await SendAsync(context, whole, held, metrics);
        }
    }

    private static async Task SendAsync(HttpContext context, ReadOnlyMemory<byte> body, StringValues held, GatewayMetrics metrics)
    {
        var response = context.Response;
        if (!PlainGet.IsPassedThrough(context) && Mark(response.StatusCode, response.Headers, body.Span, held, metrics))
        {
            response.StatusCode = StatusCodes.Status304NotModified;
            body = default;
        }

        if (!body.IsEmpty)
        {
            response.ContentLength = body.Length;
            await response.Body.WriteAsync(body, context.RequestAborted);
        }
    }

    private static DispatchResult Tag(DispatchResult result, StringValues held, GatewayMetrics metrics)
    {
        var headers = new HeaderList([.. result.Headers]);
        return Mark(result.Status, headers, result.Body.Span, held, metrics)
            ? new DispatchResult(StatusCodes.Status304NotModified, headers, default)
            : result with { Headers = headers };
    }

    /// <summary>Sets the tag, and tells whether the caller holds this value already.</summary>
    private static bool Mark(
        int status, IHeaderDictionary headers, ReadOnlySpan<byte> body, StringValues held, GatewayMetrics metrics)
    {
        if (!SnapshotValue.IsValue(status) || status == StatusCodes.Status206PartialContent)
        {
            return false;
        }

        var tag = SnapshotValue.TagOf(status, headers.ContentType, body);
        headers.ETag = $"\"{tag}\"";
        var isHeld = status < 300 && held.ToString().Split(',', StringSplitOptions.TrimEntries)
            .Any(each => each == "*" || SnapshotValue.BareTag(each) == tag);
        if (isHeld)
        {
            (headers.ContentType, headers.ContentLength) = (default, null);
            metrics.SavedByNotModified(body.Length);
        }

        return isHeld;
    }
}
