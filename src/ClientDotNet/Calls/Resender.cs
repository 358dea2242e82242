using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>Gives a write its key, and sends it again after a lost link until the server has said what became of it.</summary>
internal sealed class Resender(TimeProvider time)
{
    public const string StatusHeader = "idempotency-status";
    public const string ResendHeader = "idempotency-resend";

    private const string KeyHeader = "idempotency-key";

    /// <summary>A stream and a joining call belong to their socket, and nobody waits for a call that wants no reply.</summary>
    public static bool Covers(Call call) =>
        call is { WantsReply: true, IsStream: false, Connection: null }
        && call.Request.Method.Method is "POST" or "PUT" or "PATCH" or "DELETE";

    public async Task<Reply> SendAsync(Call call, Func<Call, Task<Reply>> send, CancellationToken cancellation)
    {
        var (request, attempts) = (call.Request, call.Attempts!);
        if (request.CanResend && !request.Headers.Any(header => header.Key == KeyHeader))
        {
            request = With(request, KeyHeader, Guid.NewGuid().ToString());
        }

        for (var resends = 0; ; resends++)
        {
            var mark = attempts.Mark;
            try
            {
                var reply = await send(call with { Request = mark is null ? request : With(request, ResendHeader, mark) })
                    .ConfigureAwait(false);
                if (Settles(reply, call, isResend: mark is not null))
                {
                    return reply;
                }
            }
            catch (GatewayConnectionLostException lost) when (attempts.Mark is not null)
            {
                attempts.Setback = lost;
            }
            catch (GatewayException other) when (mark is not null && other is not GatewayOutcomeUnknownException)
            {
                throw new GatewayOutcomeUnknownException(request.ToString(), other);
            }

            if (!request.CanResend)
            {
                throw new GatewayOutcomeUnknownException(request.ToString(), attempts.Setback);
            }

            // Usually only one link has failed, so the first re-send goes at once.
            await Task.Delay(resends == 0 ? TimeSpan.Zero : Backoff.After(resends - 1), time, cancellation).ConfigureAwait(false);
        }
    }

    private static Request With(Request request, string name, string value) =>
        request with { Headers = [.. request.Headers, new(name, value)] };

    /// <summary>Whether a reply is the write's own. False means that it is worth sending again.</summary>
    private static bool Settles(Reply reply, Call call, bool isResend)
    {
        if (reply.IsSuccess || reply.Headers.ContainsKey(StatusHeader) || (call.IsForwarded && !isResend))
        {
            return true;
        }

        // A proxy answers like this when its own link to the server breaks.
        var isFromProxy = reply is { Wire: Wire.Http, Status: 502 or 503 or 504 } && !Bodies.IsJson(reply.ContentType);
        var error = reply.ToException(call.Request.ToString());
        if (error.Code == "outcome_unknown" || (isResend && reply.Status is < 500 and not 429))
        {
            throw new GatewayOutcomeUnknownException(call.Request.ToString(), error);
        }

        if (isResend || isFromProxy)
        {
            call.Attempts!.MayHaveArrived(WriteAttempts.ByHttp);
            call.Attempts.Setback = error;
        }

        return !isResend && !isFromProxy;
    }
}
