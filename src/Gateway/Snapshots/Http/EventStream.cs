using System.Diagnostics.CodeAnalysis;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Http.Timeouts;
using Microsoft.Extensions.Hosting;
using Microsoft.Net.Http.Headers;
using Twinwire.Dispatch;
using Twinwire.Outgoing;
using Twinwire.Problems;
using Twinwire.Protocol;

namespace Twinwire.Snapshots;

/// <summary>Serves one subscription as server-sent events, so that curl and <c>EventSource</c> can watch too.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore has no wait handle, and the outbox may signal it late.")]
internal sealed class EventStream : IThreadPoolWorkItem
{
    public const string ContentType = "text/event-stream";

    private readonly SemaphoreSlim _ready = new(0);

    public static bool IsWanted(HttpRequest request) =>
        request.Headers.Accept is [{ } accept] && accept.Contains(ContentType, StringComparison.OrdinalIgnoreCase);

    public static async Task RunAsync(HttpContext context, SnapshotHub hub, RequestOrigin origin)
    {
        var (options, time) = (hub.Refresh.Options, hub.Refresh.Time);
        var stream = new EventStream();
        var outbox = new Outbox(new ByteBudget(options.MaxBytesPerConnection), stream);
        var set = new SubscriptionSet(hub, outbox, origin) { HasPassedRateLimit = true };

        // A request timeout is meant for one answer. Each read still has it.
        context.Features.Get<IHttpRequestTimeoutFeature>()?.DisableTimeout();

        // EventSource reconnects by itself, and then brings the browser's current cookie.
        var longest = origin.Has(HeaderNames.Cookie) ? options.MaxCookieAge : Timeout.InfiniteTimeSpan;
        using var cookieAge = new CancellationTokenSource(longest, time);
        var stopping = context.RequestServices.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;
        using var over = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, stopping, cookieAge.Token);
        try
        {
            SendBacklog.Limit(context);
            var path = origin.Root.Length == 0 ? "/" : origin.Root;
            var request = new RequestSpec(HttpMethods.Get, path, context.Request.QueryString.Value ?? "");
            set.Subscribe(new MessageId(0), request, context.Request.Headers["Last-Event-ID"]);
            await stream.PumpAsync(context, set, over.Token);
        }
        catch (OperationCanceledException) when (over.IsCancellationRequested)
        {
            // The normal way for a stream to end.
        }
        finally
        {
            set.Close();
            outbox.Discard();
        }
    }

    void IThreadPoolWorkItem.Execute() => _ready.Release();

    private static async Task RefuseAsync(HttpResponse response, Message end, CancellationToken cancellation)
    {
        response.StatusCode = end.Status;
        response.ContentType = Problem.ContentType;
        foreach (var (name, value) in end.Headers ?? [])
        {
            response.Headers[name] = value;
        }

        await response.Body.WriteAsync(end.Body, cancellation);
    }

    private async Task PumpAsync(HttpContext context, SubscriptionSet set, CancellationToken cancellation)
    {
        var response = context.Response;
        var events = new EventEncoder();
        var (ping, pingAfter) = (new Message { Type = MessageType.Ping }, set.Options.PingAfter);
        using var heartbeat = set.Time.CreateTimer(_ => set.Outbox.Send(ping), null, pingAfter, pingAfter);
        while (events.End is null)
        {
            await _ready.WaitAsync(cancellation);
            do
            {
                _ = set.Outbox.TryTake(events);
                if (!response.HasStarted)
                {
                    if (events.End is { Status: >= 300 } refusal)
                    {
                        await RefuseAsync(response, refusal, cancellation);
                        return;
                    }

                    response.ContentType = ContentType;
                    response.Headers.CacheControl = "no-store";
                    response.Headers["X-Accel-Buffering"] = "no";
                    context.Features.GetRequiredFeature<IHttpResponseBodyFeature>().DisableBuffering();
                }

                await response.Body.WriteAsync(events.Take(), cancellation);
                await response.Body.FlushAsync(cancellation);
            }
            while (events.End is null && !set.Outbox.TryRest(out _));
        }
    }
}
