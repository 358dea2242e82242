using System.Diagnostics;
using Microsoft.Net.Http.Headers;
using Twinwire.Diagnostics;
using Twinwire.Dispatch;
using Twinwire.Problems;
using Twinwire.Protocol;
using Twinwire.Routing;

namespace Twinwire.Connections;

/// <summary>Runs a call that a wire format took out of an HTTP request, with that request's credentials.</summary>
internal sealed class HttpForwarder(
    Dispatcher dispatcher,
    RequestRules rules,
    GatewayMetrics metrics,
    IOptions<GatewayOptions> options,
    ILogger<HttpForwarder> logger)
{
    private readonly GatewayOptions _options = options.Value;
    private string[] _formats = [];

    public void Serve(FormatPath format) => _formats = [.. _formats, $"{format.Path}/"];

    /// <summary>Whether a request may be for a format, and so must be captured before it is routed.</summary>
    public bool MayServe(PathString path)
    {
        foreach (var format in _formats)
        {
            if (path.Value?.Contains(format, StringComparison.OrdinalIgnoreCase) == true)
            {
                return true;
            }
        }

        return false;
    }

    public async Task<Message> ForwardAsync(HttpContext context, Message call)
    {
        // An in-process request has no origin of its own, so forwarding cannot nest.
        if (context.Features.Get<RequestOrigin>() is not { } origin || context.Features.Get<GatewayRoute>() is not { } route)
        {
            return Refuse(call, KnownProblems.NoEndpoint);
        }

        // The format's CORS policy stands in for those of all the endpoints, and a page needs none to send a simple request.
        var trust = OriginPolicy.Judge(context.Request, _options);
        if (trust == OriginTrust.Refused)
        {
            logger.OriginRefused(OriginPolicy.Printable(context.Request));
            return Refuse(call, KnownProblems.OriginRefused);
        }

        origin = trust == OriginTrust.TokenOnly ? origin.WithoutAmbientCredentials() : origin;
        origin = origin with { Root = route.RootIn(origin.Root) };
        if (Check(call) is { } problem || !rules.TryAccept(origin, call, out var spec, out problem))
        {
            return Refuse(call, problem);
        }

        var request = dispatcher.Prepare(origin, spec);
        request.Purpose = RequestPurpose.Forward;

        // A socket's calls are given this header. Here any link could have made the request, and applications trust it not to.
        request.Headers.XRequestedWith = context.Request.Headers.XRequestedWith;
        if (Activity.Current?.Id is { } parent)
        {
            request.Headers.TraceParent = parent;
        }

        using var abandoned = context.RequestAborted.Register(() => request.Lifetime.GiveUp());
        var responded = new TaskCompletionSource<DispatchResult>(TaskCreationOptions.RunContinuationsAsynchronously);
        _ = CleanContext.Run(() =>
            dispatcher.RunAsync(request, new ResponseLimits(_options.MaxReplyBytes), responded: responded.SetResult).AsTask());
        var result = await responded.Task;
        context.Response.Headers.Append(HeaderNames.SetCookie, result.Headers.SetCookie);
        return result.TooLarge
            ? Refuse(call, KnownProblems.ReplyTooLarge(result.Status, _options.MaxReplyBytes))
            : result.ToReply(call.Id);
    }

    private Problem? Check(Message call) =>
        call.Body.Length > _options.MaxMessageBytes
            ? KnownProblems.MessageTooLarge(_options.MaxMessageBytes) with
            {
                Detail = $"The body exceeds {_options.MaxMessageBytes} bytes.",
            }
            : MessageReader.Check(call, _options.MaxJsonDepth) is { } fault ? KnownProblems.From(fault) : null;

    private Message Refuse(Message call, Problem problem)
    {
        metrics.Refused(problem.Code);
        return problem.ToMessage(MessageType.Reply, call.Id);
    }
}
