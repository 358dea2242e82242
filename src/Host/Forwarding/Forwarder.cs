using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Hosting;
using Yarp.ReverseProxy.Forwarder;

namespace Twinwire.Host;

/// <summary>
/// The endpoint of every route: hands a request of either wire to YARP, and answers its failures with problems.
/// </summary>
internal sealed class Forwarder(
    IHttpForwarder yarp, UpstreamClient client, PollCache polls, ReadShares shares, LateWrites lateWrites,
    IHostApplicationLifetime lifetime, ILogger<Forwarder> logger)
{
    public async Task ForwardAsync(HttpContext context, Settings settings, Route route)
    {
        if (settings.UpstreamOf(context.Request.Path) is not { } upstream)
        {
            await Problem.NoUpstream.ExecuteAsync(context);
            return;
        }

        if (UpstreamAddress.Of(context, upstream) is not { } address)
        {
            await Problem.HiddenDots.ExecuteAsync(context);
            return;
        }

        if (Disguises.EscapesItsRoute(context.Request.Path, route, settings))
        {
            await Problem.Disguised.ExecuteAsync(context);
            return;
        }

        var exchange = new Exchange(context, settings, route, upstream, address, SnapshotContext.Of(context));
        using var invoker = new HttpMessageInvoker(new Sender(exchange, client, polls, shares));
        var config = new ForwarderRequestConfig { ActivityTimeout = exchange.LongestSilence };

        // Shutdown waits for requests in progress, and would wait for these in vain.
        var stop = exchange.IsStream ? lifetime.ApplicationStopping : default;
        var error = await yarp.SendAsync(context, upstream.Origin, invoker, config, new HeaderRewriter(exchange), stop);
        if (error != ForwarderError.None && !(stop.IsCancellationRequested && context.Response.HasStarted))
        {
            await AnswerFailureAsync(exchange, error, context.GetForwarderErrorFeature()?.Exception);
        }
        else if (context.Response.StatusCode == StatusCodes.Status504GatewayTimeout)
        {
            lateWrites.Follow(context.Request);
        }
    }

    private async Task AnswerFailureAsync(Exchange exchange, ForwarderError error, Exception? exception)
    {
        var (context, request) = (exchange.Context, exchange.Context.Request);
        var problem = UpstreamFaults.ProblemOf(exception, error);
        if (problem == Problem.TimedOut || problem == Problem.CutOff)
        {
            lateWrites.Follow(request);
        }

        if (error is ForwarderError.RequestBodyClient
            || (context.RequestAborted.IsCancellationRequested && error is not ForwarderError.ResponseBodyDestination))
        {
            // YARP's 400 would say that the write was refused, and so trigger nothing. It may have been committed.
            if (!context.Response.HasStarted)
            {
                context.Response.StatusCode = StatusCodes.Status499ClientClosedRequest;
            }

            return;
        }

        // A 503 is the gateway's own refusal, and a line for each would bury the failures that caused it.
        if (problem.Status is StatusCodes.Status502BadGateway or StatusCodes.Status504GatewayTimeout)
        {
            var cause = exception?.GetBaseException() is SocketException socket ? socket.Message : problem.Detail;
            logger.UpstreamFailed(request.Method, request.Path, exchange.Upstream.Origin, problem.Code, cause);
        }

        // Otherwise YARP has aborted the response, which is the only way left to tell the caller.
        if (!context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            context.Response.Clear();
            await problem.ExecuteAsync(context);
        }
    }

    /// <summary>Where YARP would call the network.</summary>
    private sealed class Sender(Exchange exchange, UpstreamClient client, PollCache polls, ReadShares shares) : HttpMessageHandler
    {
        protected override async Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request, CancellationToken cancellationToken)
        {
            await Preconditions.TranslateAsync(exchange, request, client, cancellationToken);
            var response = exchange is { Snapshot.IsSubscription: true, Route.Poll: { } interval }
                ? await polls.SendAsync(request, interval, Send)
                : await Send();

            // Files and streams, and the upstream's word that the caller's copy of one is current.
            if (response is { IsSuccessStatusCode: true, Content: not WholeJson, StatusCode: not HttpStatusCode.NoContent }
                or { StatusCode: HttpStatusCode.NotModified })
            {
                exchange.Snapshot.PassThrough();
            }

            return response;

            Task<HttpResponseMessage> Send() =>
                shares.SendAsync(exchange, () => client.SendAsync(exchange, request, cancellationToken), cancellationToken);
        }
    }
}
