using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>Picks a request's wire, and moves it to the other where the first does not serve and it is safe to.</summary>
internal sealed class WireSelector(ConnectionStatus status, HttpWire http, int? maxSocketLength)
{
    public async Task<Reply> SendAsync(Call call, string? token, CancellationToken cancellation)
    {
        if (call.Connection is { } only)
        {
            return Reply.From(await InsistAsync(only, call, cancellation).ConfigureAwait(false)
                ?? throw new GatewayConnectionLostException($"The socket closed before {call.Request} was sent."));
        }

        var message = call.Options.Use switch
        {
            Wire.WebSocket => await InsistOnSocketAsync(call, cancellation).ConfigureAwait(false),
            Wire.Http => null,
            _ when call.Request.Content is not null => null,
            _ when call.Interims is not null => await PreferSocketAsync(call, cancellation).ConfigureAwait(false),
            _ => await TrySocketAsync(status.Connection, call, cancellation).ConfigureAwait(false),
        };
        if (message is not null)
        {
            return Reply.From(message);
        }

        call.Session.ThrowIfCancellationRequested();
        if (call is { IsForwarded: true, Attempts: null or { Mark: null } })
        {
            return Reply.LeftToHttp;
        }

        var reply = await SendByHttpAsync(call, token, cancellation).ConfigureAwait(false);
        return call.Options.Use is null && call.Request.Content is null && reply.RequiresSocket
            ? Reply.From(await InsistOnSocketAsync(call, cancellation).ConfigureAwait(false))
            : reply;
    }

    private async Task<Reply> SendByHttpAsync(Call call, string? token, CancellationToken cancellation)
    {
        try
        {
            return await http.SendAsync(call.Request, token, null, cancellation).ConfigureAwait(false);
        }
        catch (GatewayConnectionLostException lost) when (!HttpWire.NeverLeft(lost))
        {
            call.Attempts?.MayHaveArrived(WriteAttempts.ByHttp);
            throw;
        }
    }

    private async Task<Message> InsistOnSocketAsync(Call call, CancellationToken cancellation)
    {
        while (true)
        {
            var connection = await status.WaitForConnectionAsync(cancellation).ConfigureAwait(false);
            if (await InsistAsync(connection, call, cancellation).ConfigureAwait(false) is { } reply)
            {
                return reply;
            }
        }
    }

    /// <summary>Items and progress come only by the socket, so it is waited for. Returns null for HTTP.</summary>
    private async Task<Message?> PreferSocketAsync(Call call, CancellationToken cancellation)
    {
        if (status.State == ConnectionState.Closed || IsTooLong(call, status.Limits))
        {
            return null;
        }

        var reply = await InsistOnSocketAsync(call, cancellation).ConfigureAwait(false);
        return IsForHttp(reply, call) ? null : reply;
    }

    /// <summary>Returns null where the request should go by HTTP.</summary>
    private async Task<Message?> TrySocketAsync(SocketConnection? connection, Call call, CancellationToken cancellation)
    {
        if (connection is null || IsTooLong(call, connection.Lifetime.Limits) || connection.RefusedHeaders.Contains(call.Request))
        {
            return null;
        }

        try
        {
            var reply = await SendAsync(connection, call, cancellation).ConfigureAwait(false);
            connection.RefusedHeaders.Learn(call.Request, reply);
            return IsForHttp(reply, call) ? null : reply;
        }
        catch (GatewayConnectionLostException) when (call.Request.IsRead)
        {
            return null;
        }
    }

    // HTTP would give a stream's items only once it has ended, which it may never do.
    private bool IsTooLong(Call call, ConnectionLimits limits) =>
        !call.IsStream && call.Request.Body.Length > (maxSocketLength ?? limits.MaxSocketLength);

    private static bool IsForHttp(Message? reply, Call call) =>
        reply is { RetryByHttp: true } || (reply is { Fetch: true } && call.Request.IsRead);

    /// <summary>Returns null once the connection has ended without having run the call.</summary>
    private static async Task<Message?> InsistAsync(SocketConnection connection, Call call, CancellationToken cancellation)
    {
        var reply = await SendAsync(connection, call, cancellation).ConfigureAwait(false);
        if (reply is not { RetryByHttp: true, Status: 503 })
        {
            return reply;
        }

        // The socket is about to close, and the next one will take the call.
        await connection.Lifetime.Ended.WaitAsync(cancellation).ConfigureAwait(false);
        return null;
    }

    private static async Task<Message?> SendAsync(SocketConnection connection, Call call, CancellationToken cancellation)
    {
        // The socket may already be the next user's.
        call.Session.ThrowIfCancellationRequested();
        var (request, options) = (call.Request, call.Options);

        // Repeating a call with progress over HTTP would do its long work twice.
        var staysOnSocket = options.Use == Wire.WebSocket || call.Connection is not null || call.Interims is { Credit: null };
        var message = new Message
        {
            Type = MessageType.Call,
            Id = call.WantsReply ? connection.NextId() : default,
            Method = request.Method.Method,
            Path = request.Target.Path,
            Headers = TraceHeaders.AddTo(request.Headers),
            Body = request.Body,
            Encoding = request.Encoding,
            Fetch = staysOnSocket ? false : null,
            Sync = options.WaitForSnapshots,
            Credit = call.Interims?.Credit,
        };
        call.Interims?.Attach(connection, message.Id);
        var sentAt = connection.Age;
        try
        {
            return await connection.Calls.SendAsync(message, call.Interims, cancellation).ConfigureAwait(false);
        }
        catch (GatewayConnectionLostException)
        {
            call.Attempts?.MayHaveArrived(
                FormattableString.Invariant($"{connection.Welcome.Connection};{(long)sentAt.TotalMilliseconds}"));
            throw;
        }
    }
}
