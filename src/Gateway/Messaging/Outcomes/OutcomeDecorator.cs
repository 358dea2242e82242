using Microsoft.AspNetCore.Http.Features;
using Twinwire.Diagnostics;
using Twinwire.Problems;
using Twinwire.Protocol;
using Twinwire.Routing;
using Twinwire.Snapshots;

namespace Twinwire.Messaging;

/// <summary>
/// Copies the reply of an endpoint that declares events, and sends them once the request has left the pipeline.
/// </summary>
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

    private async Task RunAsync(HttpContext context, RequestDelegate next, OutcomeEvent[] events)
    {
        var real = context.Features.GetRequiredFeature<IHttpResponseBodyFeature>();
        await using var copy = new CopiedBody(real.Stream, options.Value.MaxReplyBytes);
        var copying = new StreamResponseBodyFeature(copy, real);
        context.Features.Set<IHttpResponseBodyFeature>(copying);
        var outcome = new Outcome(StatusCodes.Status500InternalServerError, null, null);
        try
        {
            await next(context);
            if (copying.Writer.UnflushedBytes > 0)
            {
                await copying.Writer.FlushAsync();
            }

            outcome = new Outcome(context.Response.StatusCode, context.Response.ContentType, copy.Copied);
        }
        catch (Exception exception)
        {
            outcome = Outcome.Of(KnownProblems.From(exception, isDevelopment: false));
            throw;
        }
        finally
        {
            context.Features.Set(real);
            Schedule(context, events, outcome);
        }
    }

    /// <summary>
    /// Audiences are picked now, while the route values are in place, but sent to only after middleware has committed.
    /// </summary>
    private void Schedule(HttpContext context, OutcomeEvent[] events, Outcome outcome)
    {
        var audiences = Array.ConvertAll(events, declared => Guarded(context, () => (declared.To ?? Caller)(gateway, context)));
        context.Features.GetRequiredFeature<GatewayRoute>().Left += threw =>
        {
            var status = threw ? StatusCodes.Status500InternalServerError : context.Response.StatusCode;
            var final = outcome.Status < 400 && status >= 400 ? Outcome.Of(KnownProblems.ForStatus(status))
                : outcome is { Status: >= 400, Body.Length: 0 } ? Outcome.Of(KnownProblems.ForStatus(outcome.Status))
                : outcome;
            foreach (var (declared, audience) in events.Zip(audiences))
            {
                if (audience is not null && final.Calls(declared))
                {
                    Guarded(context, () => Send(audience, declared, final));
                }
            }
        };
    }

    private Audience Caller(IGateway _, HttpContext context) =>
        GatewayConnection.Of(context) is { } connection
            ? gateway.Connection(connection.Id)
            : gateway.User(options.Value.IdOf(context.User));

    private Audience Send(Audience audience, OutcomeEvent declared, Outcome outcome)
    {
        var body = outcome.Body ?? throw new ProblemException(KnownProblems.BodyTooLarge(options.Value.MaxReplyBytes));
        var encoding = Bodies.ChooseEncoding(outcome.ContentType, body);
        audience.Send(new Message { Type = MessageType.Event, Name = declared.Name, Body = body, Encoding = encoding });
        return audience;
    }

    /// <summary>The write has happened, so a fault in announcing it must not turn its reply into a failure.</summary>
    private Audience? Guarded(HttpContext context, Func<Audience> step)
    {
        try
        {
            return step();
        }
        catch (Exception exception)
        {
            logger.OutcomeEventFailed(context.Request.Method, context.Request.Path, exception);
            return null;
        }
    }

    /// <summary>How a request ended. Its body is null if it was too large to copy.</summary>
    private sealed record Outcome(int Status, string? ContentType, byte[]? Body)
    {
        public static Outcome Of(Problem problem) => new(problem.Status, Problem.ContentType, problem.ToJson());

        public bool Calls(OutcomeEvent declared) => declared.OnSuccess
            ? Status is >= 200 and < 300
                && !(declared.SkipEmpty && Body is not null && (Body.Length == 0 || "null"u8.SequenceEqual(Body)))
            : Status >= 400;
    }
}
