using System.Net;

namespace Twinwire.Client;

internal delegate Task<HttpResponseMessage> SendByHttp(HttpRequestMessage request, CancellationToken cancellation);

/// <summary>Carries an <see cref="HttpClient"/>'s requests to the gateway, as the client's user on either wire.</summary>
internal sealed class Forwarder(
    GatewayAddress address,
    Caller caller,
    CatchUp catchUp,
    Credentials credentials,
    Sessions sessions,
    ConnectionStatus status,
    SendByHttp ownHttp)
{
    // HttpClient has a timeout of its own, which comes as the cancellation token.
    private static readonly CallOptions IfSocketIsOpen = new() { Timeout = Timeout.InfiniteTimeSpan };
    private static readonly CallOptions OnSocket = IfSocketIsOpen with { Use = Wire.WebSocket };

    /// <summary>Returns null, having done nothing, for a request that is for another place or from another user.</summary>
    public async Task<HttpResponseMessage?> TrySendAsync(
        HttpRequestMessage message, SendByHttp? http, CancellationToken cancellation)
    {
        if (address.Locate(message.RequestUri) is not { } target || NamesAnotherHost(message))
        {
            return null;
        }

        // Taken before the token is compared, so that a reset in between cannot put this request on the next user's socket.
        var session = sessions.Current;
        if (message.Headers.NonValidated.TryGetValues("authorization", out var own)
            && (credentials.Current is not { } token || own.ToString() != $"Bearer {token}"))
        {
            return null;
        }

        var isRead = new Request(message.Method, target).IsRead;
        using var writing = isRead ? null : Listener.Running?.BeginWrite();
        var began = catchUp.Mark();
        try
        {
            var response = await ExchangeAsync(message, target, http ?? ownHttp, session, cancellation).ConfigureAwait(false);
            if (!isRead)
            {
                var isRepeat = response.Headers.NonValidated.Contains(Resender.StatusHeader);
                await catchUp.WaitAsync(began, (int)response.StatusCode, isRepeat ? Wire.Http : response.GetWire(), cancellation)
                    .ConfigureAwait(false);
            }

            return response;
        }
        catch (GatewayCancelledException cancelled)
        {
            // As when an HttpClient is disposed. A resilience handler must not send it again as the next user.
            throw new TaskCanceledException(cancelled.Message, cancelled);
        }
        catch (GatewayException failure)
        {
            // The type that callers of HttpClient, and their resilience handlers, know as a failure of transport.
            throw new HttpRequestException(failure.Message, failure);
        }
    }

    // The header, and not the URL, picks the site behind an address and the certificate that is expected of it.
    private static bool NamesAnotherHost(HttpRequestMessage message) =>
        message.Headers.NonValidated.TryGetValues("host", out var host)
        && !string.Equals(host.ToString(), message.RequestUri!.Authority, StringComparison.OrdinalIgnoreCase);

    private async Task<HttpResponseMessage> ExchangeAsync(
        HttpRequestMessage message, Target target, SendByHttp http, CancellationToken session, CancellationToken cancellation)
    {
        var request = await HttpMessages.ToRequestAsync(message, target, status.Limits.MaxMessageBytes, cancellation)
            .ConfigureAwait(false);
        if (request is not null && await AskSocketAsync(IfSocketIsOpen).ConfigureAwait(false) is { } answer)
        {
            return answer;
        }

        var url = message.RequestUri;
        var response = await SendAsUserAsync(message, http, session, cancellation).ConfigureAwait(false);

        // After a redirect the refusal is another endpoint's, and this request has run.
        if (request is null || !ReferenceEquals(message.RequestUri, url) || status.State == ConnectionState.Closed
            || !await HttpMessages.RequiresSocketAsync(response, cancellation).ConfigureAwait(false))
        {
            return response;
        }

        response.Dispose();
        return (await AskSocketAsync(OnSocket).ConfigureAwait(false))!;

        async Task<HttpResponseMessage?> AskSocketAsync(CallOptions options)
        {
            var call = new Call(request, options, WantsReply: true, session) { IsForwarded = true };
            var reply = await caller.ExchangeAsync(call, cancellation).ConfigureAwait(false);
            return ReferenceEquals(reply, Reply.LeftToHttp) ? null : HttpMessages.ToResponse(reply, message);
        }
    }

    private async Task<HttpResponseMessage> SendAsUserAsync(
        HttpRequestMessage message, SendByHttp http, CancellationToken session, CancellationToken cancellation)
    {
        if (message.Headers.NonValidated.Contains("authorization"))
        {
            return await http(message, cancellation).ConfigureAwait(false);
        }

        var (url, token) = (message.RequestUri, await credentials.GetAsync(cancellation).ConfigureAwait(false));
        var response = await SendWithAsync(token).ConfigureAwait(false);

        // After a redirect the request has run, and leads to a place that may have no right to the token.
        if (response.StatusCode != HttpStatusCode.Unauthorized || !ReferenceEquals(message.RequestUri, url))
        {
            return response;
        }

        // Buffered, so that it holds no connection if the callback fails.
        await response.Content.ReadAsByteArrayAsync(cancellation).ConfigureAwait(false);
        return await credentials.ReplaceAsync(token, cancellation).ConfigureAwait(false) is { } fresh
            && HttpMessages.IsInMemory(message.Content)
                ? await SendWithAsync(fresh).ConfigureAwait(false)
                : response;

        async Task<HttpResponseMessage> SendWithAsync(string? bearer)
        {
            if (session.IsCancellationRequested)
            {
                throw new GatewayCancelledException("The client was reset or disposed before the request was sent.");
            }

            message.Headers.Authorization = bearer is null ? null : new("Bearer", bearer);
            try
            {
                return await http(message, cancellation).ConfigureAwait(false);
            }
            finally
            {
                // A handler further out may send this message again, when the token would pass for its own.
                message.Headers.Authorization = null;
            }
        }
    }
}
