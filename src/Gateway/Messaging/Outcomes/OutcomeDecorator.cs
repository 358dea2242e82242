using Twinwire.Diagnostics;
using Twinwire.Problems;
using Twinwire.Protocol;
using Twinwire.Routing;
using Twinwire.Snapshots;

namespace Twinwire.Messaging;

/// <summary>Sends the events that an endpoint declares, once its request has left the pipeline.</summary>
internal sealed class OutcomeDecorator(IGateway gateway, IOptions<GatewayOptions> options, ILogger<OutcomeDecorator> logger)
    : IEndpointDecorator
{
    public void Decorate(RouteEndpointBuilder endpoint)
    {
        OutcomeEvent[] events = [.. endpoint.Metadata.OfType<OutcomeEvent>()];
        if (events.Length > 0)
        {
            var next = endpoint.RequestDelegate!;
            endpoint.RequestDelegate = context =>
                TriggerPublisher.IsWrite(context.Request.Method) ? RunAsync(context, next, events) : next(context);
        }
    }

    private static bool IsDue(OutcomeEvent declared, RecordedReply reply)
    {
        var isEmpty = reply.Body is { } body && (body.Length == 0 || "null"u8.SequenceEqual(body));
        return declared.OnSuccess ? reply.Status is >= 200 and < 300 && !(declared.SkipEmpty && isEmpty) : reply.Status >= 400;
    }

    private async Task RunAsync(HttpContext context, RequestDelegate next, OutcomeEvent[] events)
    {
        var audiences = new Dictionary<OutcomeEvent, Audience>();
        try
        {
            await ReplyRecorder.RunAsync(context, next, options.Value.MaxReplyBytes, reply =>
            {
                foreach (var (declared, audience) in audiences.Where(pair => IsDue(pair.Key, reply)))
                {
                    Guarded(context, () => Send(audience, declared, reply));
                }
            });
        }
        finally
        {
            // Picked now, because an error handler would clear the route values.
            foreach (var declared in events)
            {
                Guarded(context, () => audiences[declared] = (declared.To ?? Caller)(gateway, context));
            }
        }
    }

    private Audience Caller(IGateway _, HttpContext context) =>
        GatewayConnection.Of(context) is { } connection
            ? gateway.Connection(connection.Id)
            : gateway.User(options.Value.IdOf(context.User));

    private void Send(Audience audience, OutcomeEvent declared, RecordedReply reply)
    {
        var body = reply.Body ?? throw new ProblemException(KnownProblems.BodyTooLarge(options.Value.MaxReplyBytes));
        var contentType = reply.Headers.GetValueOrDefault("content-type")?.FirstOrDefault();
        _ = audience.SendEncodedAsync(declared.Name, body, Bodies.ChooseEncoding(contentType, body), latestKey: null);
    }

    /// <summary>The write has happened, so a fault in announcing it must not turn its reply into a failure.</summary>
    private void Guarded(HttpContext context, Action step)
    {
        try
        {
            step();
        }
        catch (Exception exception)
        {
            logger.OutcomeEventFailed(context.Request.Method, context.Request.Path, exception);
        }
    }
}
