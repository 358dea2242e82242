namespace Twinwire.Client;

/// <summary>Takes a call through its steps: token, wire, one more try after a 401, and the wait for snapshots.</summary>
internal sealed class Caller(
    WireSelector wires, Credentials credentials, CatchUp catchUp, TimeSpan defaultTimeout, TimeProvider time)
{
    private readonly Resender _resender = new(time);

    public async Task<Reply> CallAsync(Call call, CancellationToken cancellation)
    {
        var (request, options) = (call.Request, call.Options);
        using var writing = request.IsRead ? null : Listener.Running?.BeginWrite();
        var began = catchUp.Mark();
        var reply = await ExchangeAsync(call, cancellation).ConfigureAwait(false);
        if (!call.WantsReply)
        {
            // Only a refusal to carry it is reported: what the handler says is unknown on the socket, and the wires must agree.
            return reply is { Wire: Wire.WebSocket, IsSuccess: false } ? throw reply.ToException(request.ToString()) : reply;
        }

        if (!request.IsRead && options.WaitForSnapshots)
        {
            // The write behind a re-send's reply may have run before this socket subscribed, as if it had gone by HTTP.
            var wire = reply.Headers.ContainsKey(Resender.StatusHeader) ? Wire.Http : reply.Wire;
            await catchUp.WaitAsync(began, reply.Status, wire, cancellation).ConfigureAwait(false);
        }

        return reply.IsSuccess || reply.Status == 304 ? reply : throw reply.ToException(request.ToString());
    }

    public TimeSpan TimeoutOf(Call call) => (call.Options.Timeout ?? defaultTimeout) is var timeout && Deadline.IsValid(timeout)
        ? timeout
        : throw new ArgumentException("CallOptions.Timeout must be positive and under 24 days, or Timeout.InfiniteTimeSpan.");

    /// <summary>Gets the reply, whatever its status.</summary>
    public async Task<Reply> ExchangeAsync(Call call, CancellationToken cancellation)
    {
        var timeout = TimeoutOf(call);
        if (call.Options.Use == Wire.WebSocket && call.Request.Content is not null)
        {
            throw new ArgumentException("HttpContent and streams travel by HTTP. Send a byte[], or leave CallOptions.Use unset.");
        }

        using var deadline = new Deadline(timeout, time, cancellation, call.Session);
        var awaited = "the token callback";
        var isBounded = !call.IsForwarded;
        call = Resender.Covers(call) ? call with { Attempts = new() } : call;
        try
        {
            return await (call.Attempts is null ? SendAsync(call) : _resender.SendAsync(call, SendAsync, deadline.Token))
                .ConfigureAwait(false);
        }
        catch (Exception cause) when (cause is OperationCanceledException || call.Session.IsCancellationRequested)
        {
            cancellation.ThrowIfCancellationRequested();
            if (call.Session.IsCancellationRequested)
            {
                throw call.Abandoned();
            }

            throw call.Attempts is { Mark: not null } attempts
                ? new GatewayOutcomeUnknownException(call.Request.ToString(), attempts.Setback)
                : new GatewayTimeoutException($"{call.Request} timed out after {timeout}, waiting for {awaited}.");
        }

        async Task<Reply> SendAsync(Call attempt)
        {
            if (!isBounded && attempt.Attempts?.Mark is not null)
            {
                // HttpClient may have no timeout, and re-sending must come to an end.
                deadline.Restart(defaultTimeout);
                isBounded = true;
            }

            var token = await credentials.GetAsync(deadline.Token).ConfigureAwait(false);
            awaited = "a reply";
            var reply = await wires.SendAsync(attempt, token, deadline.Token).ConfigureAwait(false);
            return reply.Status == 401
                && attempt.Interims is not { HasBegun: true }
                && await credentials.ReplaceAsync(token, deadline.Token).ConfigureAwait(false) is { } fresh
                && attempt.Request.CanResend
                    ? await wires.SendAsync(attempt, fresh, deadline.Token).ConfigureAwait(false)
                    : reply;
        }
    }
}
