using Microsoft.AspNetCore.Http.Features;
using Twinwire.Problems;

namespace Twinwire.Routing;

/// <summary>Runs an endpoint and copies its reply on the way out, for use once the request has left the whole pipeline.</summary>
internal static class ReplyRecorder
{
    private const string JsonType = "application/json; charset=utf-8";

    // Replies are kept by the hundred thousand, and a table for each would outweigh most bodies.
    private static readonly Dictionary<string, string?[]> UsualHeaders = new() { ["content-type"] = [JsonType] };

    /// <param name="context">The request.</param>
    /// <param name="next">The endpoint.</param>
    /// <param name="maxBytes">The largest body that is kept.</param>
    /// <param name="left">Gets the reply after all middleware, which may yet fail to commit what the endpoint did.</param>
    public static async Task RunAsync(HttpContext context, RequestDelegate next, int maxBytes, Action<RecordedReply> left)
    {
        RecordedReply? written = null;
        context.Features.GetRequiredFeature<GatewayRoute>().Left += threw => left(Conclude(context, written, threw));

        var response = context.Response;
        var before = response.Headers.Count == 0 ? null : response.Headers.ToHashSet();
        var real = context.Features.GetRequiredFeature<IHttpResponseBodyFeature>();
        Dictionary<string, string?[]>? headers = null;

        // Taken just before the first byte, because middleware adds headers of its own as the response starts.
        await using var copy = new CopiedBody(real.Stream, maxBytes, () => headers ??= OwnHeaders());
        var copying = new StreamResponseBodyFeature(copy, real);
        context.Features.Set<IHttpResponseBodyFeature>(copying);
        try
        {
            await next(context);
            if (copying.Writer.UnflushedBytes > 0)
            {
                await copying.Writer.FlushAsync();
            }

            written = new RecordedReply(response.StatusCode, headers ?? OwnHeaders(), copy.Copied);
        }
        catch (Exception exception)
        {
            written = RecordedReply.Of(KnownProblems.From(exception, isDevelopment: false));
            throw;
        }
        finally
        {
            context.Features.Set(real);
        }

        Dictionary<string, string?[]> OwnHeaders() =>
            before is null && response.Headers.Count == 1 && response.ContentType == JsonType
                ? UsualHeaders
                : response.Headers
                    .Where(header => before?.Contains(header) != true)
                    .ToDictionary(header => header.Key.ToLowerInvariant(), header => header.Value.ToArray());
    }

    private static RecordedReply Conclude(HttpContext context, RecordedReply? written, bool threw)
    {
        var status = threw ? StatusCodes.Status500InternalServerError : context.Response.StatusCode;

        // An error handler chooses the status of an exception, and middleware may fail after the endpoint has succeeded.
        if (written is null || (status >= 400 && status != written.Status && !(threw && written.Status >= 400)))
        {
            return RecordedReply.Of(threw ? KnownProblems.Unhandled : KnownProblems.ForStatus(status));
        }

        return written is { Status: >= 400, Body.Length: 0 }
            ? RecordedReply.Of(KnownProblems.ForStatus(written.Status))
            : written;
    }
}
