using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Http.Timeouts;
using Microsoft.AspNetCore.WebUtilities;
using Twinwire.Dispatch;
using Twinwire.Problems;
using Twinwire.Routing;
using Twinwire.Snapshots;

namespace Twinwire.Idempotency;

/// <summary>
/// Honours <c>Idempotency-Key</c> on both wires. Being a decorator, it sees only requests that were authorized.
/// </summary>
internal sealed class IdempotencyDecorator(WriteLedger ledger, IOptions<GatewayOptions> options, TimeProvider time)
    : IEndpointDecorator
{
    private const int MaxKeyLength = 255;

    // One reply must not push everybody else's keys out of the store.
    private const int RepliesPerStore = 16;

    private int MaxKeptBytes => (int)Math.Min(options.Value.MaxIdempotencyBytes / RepliesPerStore, options.Value.MaxReplyBytes);

    public static bool IsKeyedWrite(RequestSpec request) =>
        request.HasHeader(IdempotencyHeaders.Key) && TriggerPublisher.IsWrite(request.Method);

    public void Decorate(RouteEndpointBuilder endpoint)
    {
        var next = endpoint.RequestDelegate!;
        endpoint.RequestDelegate = context =>
            IsKeyedWrite(context.Request) && !GatewayRoute.IsErrorPage(context)
                ? HandleAsync(context, next)
                : next(context);
    }

    private static bool IsKeyedWrite(HttpRequest request) =>
        request.Headers.ContainsKey(IdempotencyHeaders.Key) && TriggerPublisher.IsWrite(request.Method);

    /// <summary>Set as the response starts, because an error handler clears the headers.</summary>
    private static void Mark(HttpResponse response, string status) => response.OnStarting(() =>
    {
        response.Headers[IdempotencyHeaders.Status] = status;
        return Task.CompletedTask;
    });

    private static async Task ReplayAsync(HttpContext context, RecordedReply? reply)
    {
        if (reply?.Body is not { } body)
        {
            await (reply is null ? KnownProblems.OutcomeUnknown : KnownProblems.ReplyNotKept(reply.Status)).WriteAsync(context);
            return;
        }

        var response = context.Response;
        response.StatusCode = reply.Status;
        Mark(response, "replayed");
        foreach (var (name, values) in reply.Headers)
        {
            response.Headers[name] = values;
        }

        if (body.Length > 0)
        {
            await response.Body.WriteAsync(body, context.RequestAborted);
        }
    }

    private Run Begin(HttpContext context, WriteKey key, bool isResend)
    {
        // The caller will be back for the reply, so a lost link must not stop the write halfway. A socket sees to that itself,
        // because there a lost link and a cancel can be told apart.
        if (context.Features[typeof(IHttpRequestFeature)] is not InProcessRequest)
        {
            context.RequestAborted = OutliveCaller(context);
        }

        if (isResend)
        {
            Mark(context.Response, "ran");
        }

        var run = new Run(key);
        context.Features.Set(run);
        return run;
    }

    /// <summary>Fires on a request timeout, and when the caller has been gone for long, so that no write runs for ever.</summary>
    private CancellationToken OutliveCaller(HttpContext context)
    {
        var abandoned = new CancellationTokenSource(Timeout.InfiniteTimeSpan, time);
        var timedOut = context.Features.Get<IHttpRequestTimeoutFeature>()?.RequestTimeoutToken ?? default;

        // Disposed last registered first, so no callback meets a disposed source.
        context.Response.RegisterForDispose(abandoned);
        context.Response.RegisterForDispose(timedOut.Register(abandoned.Cancel));
        context.Response.RegisterForDispose(
            context.RequestAborted.Register(() => abandoned.CancelAfter(options.Value.AbandonedWriteTimeout)));
        return abandoned.Token;
    }

    private async Task HandleAsync(HttpContext context, RequestDelegate next)
    {
        // Middleware that retries a failed transaction comes through again, and must not wait for its own write.
        if (context.Features.Get<Run>() is { } own)
        {
            await RunAsync(context, next, own);
            return;
        }

        var headers = context.Request.Headers;
        if (headers[IdempotencyHeaders.Key] is not [{ Length: > 0 and <= MaxKeyLength } text])
        {
            await KnownProblems.InvalidKey(MaxKeyLength).WriteAsync(context);
            return;
        }

        var mark = (string?)headers[IdempotencyHeaders.Resend] is { } resend ? ResendMark.Parse(resend) : null;
        var firstConnection = mark is null ? GatewayConnection.Of(context)?.Id : mark.Connection;
        var key = await WriteKey.OfAsync(context, text, options.Value.IdOf(context.UserIfAny()), firstConnection);
        var claim = await ledger.ClaimAsync(key, mark);
        if (claim.Granted)
        {
            await RunAsync(context, next, Begin(context, key, isResend: mark is not null));
        }
        else if (claim.Existing is { } other && other.Fingerprint != key.Fingerprint)
        {
            await KnownProblems.KeyReused.WriteAsync(context);
        }
        else
        {
            // Read even where nothing is compared: a client that is still sending may not look at the answer.
            var large = context.Features.Get<LargeBody>();
            await (large is { Hash: null } ? large.DrainAsync(context.RequestAborted) : Task.CompletedTask);
            var reply = claim.Existing is { } record ? await ledger.FollowAsync(key.Id, record, context.RequestAborted) : null;
            var differs = reply?.RequestHash is { } hash && hash != large?.Hash;
            await (differs ? KnownProblems.KeyReused.WriteAsync(context) : ReplayAsync(context, reply));
        }
    }

    private Task RunAsync(HttpContext context, RequestDelegate next, Run run)
    {
        var (pass, aborted, large) = (++run.Passes, context.RequestAborted, context.Features.Get<LargeBody>());
        return ReplyRecorder.RunAsync(context, next, MaxKeptBytes, reply =>
        {
            if (pass == run.Passes)
            {
                var wasCutShort = aborted.IsCancellationRequested || large?.IsBroken == true;
                ledger.Finish(run.Key, reply with { Body = wasCutShort ? null : reply.Body, RequestHash = large?.Hash });
            }
        });
    }

    /// <summary>The feature of a request that holds its key.</summary>
    private sealed class Run(WriteKey key)
    {
        public WriteKey Key => key;

        public int Passes { get; set; }
    }
}
