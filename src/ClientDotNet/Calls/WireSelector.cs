using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>Picks a request's wire, and moves it to HTTP where the socket does not serve and it is safe to.</summary>
internal sealed class WireSelector(ConnectionStatus status, HttpWire http, int? maxSocketLength)
{
    public async Task<Reply> SendAsync(Call call, string? token, CancellationToken cancellation)
    {
        var reply = call.Options.Use switch
        {
            Wire.WebSocket => await InsistOnSocketAsync(call, cancellation).ConfigureAwait(false),
            Wire.Http => null,
            _ => await TrySocketAsync(call, cancellation).ConfigureAwait(false),
        };
        if (reply is not null)
        {
            return Reply.From(reply);
        }

        call.Session.ThrowIfCancellationRequested();
        return await http.SendAsync(call.Request, token, null, cancellation).ConfigureAwait(false);
    }

    private async Task<Message> InsistOnSocketAsync(Call call, CancellationToken cancellation)
    {
        while (true)
        {
            var connection = await status.WaitForConnectionAsync(cancellation).ConfigureAwait(false);
            if (await SendAsync(connection, call, cancellation).ConfigureAwait(false) is { } reply)
            {
                return reply;
            }
        }
    }

    /// <summary>Returns null where the request should go by HTTP.</summary>
    private async Task<Message?> TrySocketAsync(Call call, CancellationToken cancellation)
    {
        var request = call.Request;
        if (status.Connection is not { } connection
            || request.Content is not null
            || request.Body.Length > (maxSocketLength ?? connection.Lifetime.Limits.MaxSocketLength))
        {
            return null;
        }

        try
        {
            var reply = await SendAsync(connection, call, cancellation).ConfigureAwait(false);
            return reply is { RetryByHttp: true } || (reply is { Fetch: true } && request.IsRead) ? null : reply;
        }
        catch (GatewayConnectionLostException) when (request.IsRead)
        {
            return null;
        }
    }

    private static Task<Message?> SendAsync(SocketConnection connection, Call call, CancellationToken cancellation)
    {
        // The socket may already be the next user's.
        call.Session.ThrowIfCancellationRequested();
        var (request, options) = (call.Request, call.Options);
        var message = new Message
        {
            Type = MessageType.Call,
            Id = call.WantsReply ? connection.NextId() : default,
            Method = request.Method.Method,
            Path = request.Target.Path,
            Headers = request.Headers,
            Body = request.Body,
            Encoding = request.Encoding,
            Fetch = options.Use == Wire.WebSocket ? false : null,
            Sync = options.WaitForSnapshots,
        };
        return connection.Calls.SendAsync(message, cancellation);
    }
}
