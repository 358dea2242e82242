using System.Net.WebSockets;
using System.Runtime.Versioning;
using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>A link that the server has welcomed.</summary>
internal sealed record Greeting(SocketLink Link, string? Token, Message Welcome);

/// <summary>Opens a socket, says hello and waits for the welcome.</summary>
internal sealed class Handshake(
    Uri url,
    Func<Uri, CancellationToken, Task<WebSocket>>? connector,
    KeyValuePair<string, string>[]? parameters,
    HttpMessageInvoker http,
    IInbox inbox,
    TimeProvider time)
{
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(15);

    // A hook that talks to the client may be waiting for a person, and has a limit of its own on the server.
    private static readonly TimeSpan LimitForHooks = TimeSpan.FromSeconds(60);

    /// <summary>Gives the greeting, or else why there is none. It throws only when it is cancelled.</summary>
    public async Task<(Greeting? Greeting, Parting? Parting)> OpenAsync(
        string? token, CancellationToken cancellation, CancellationToken session)
    {
        using var deadline = new Deadline(Limit, time, cancellation);
        Task<WebSocket>? opening = null;
        SocketLink? link = null;
        try
        {
            opening = (connector ?? ConnectAsync)(url, deadline.Token);
            link = new SocketLink(await opening.WaitAsync(deadline.Token).ConfigureAwait(false), time, session);
            return (await GreetAsync(link, token, deadline).ConfigureAwait(false), null);
        }
        catch (Exception cause)
        {
            // A connector that ignores its token may still deliver a socket later.
            _ = link?.DisposeAsync().AsTask() ?? opening?.ContinueWith(Discard, TaskScheduler.Default);
            cancellation.ThrowIfCancellationRequested();
            var error = cause as GatewayException ?? (deadline.Token.IsCancellationRequested
                ? new GatewayTimeoutException("The socket's handshake did not finish in time.")
                : new GatewayConnectionLostException($"The socket did not open: {cause.GetBaseException().Message}", cause));
            return (null, link is null ? Parting.OfHandshake(error) : Parting.Of(link.Reader, error));
        }
    }

    private static void Discard(Task<WebSocket> opening)
    {
        if (opening.Exception is null && !opening.IsCanceled)
        {
            opening.Result.Dispose();
        }
    }

    private async Task<Greeting> GreetAsync(SocketLink link, string? token, Deadline deadline)
    {
        var accept = Capabilities.Batch | Capabilities.Patch | Capabilities.Fetch;
        link.Writer.Post(new Message { Type = MessageType.Hello, Token = token, Accept = accept, Parameters = parameters });
        while (link.Lifetime.IsOpen)
        {
            var message = await link.Reader.ReadAsync(deadline.Token).ConfigureAwait(false);
            switch (message)
            {
                case { Type: MessageType.Welcome }:
                    return new Greeting(link, token, message);

                // Whether any other error is worth another try, only the close code behind it tells.
                case { Type: MessageType.Error, Status: 401 }:
                    throw Reply.From(message).ToException("The socket's greeting");
                case { Type: MessageType.Call }:
                    deadline.Restart(LimitForHooks);
                    break;
            }

            inbox.Receive(link, message);
        }

        throw await link.Lifetime.Ended.ConfigureAwait(false);
    }

    private async Task<WebSocket> ConnectAsync(Uri address, CancellationToken cancellation)
    {
        var socket = new ClientWebSocket();
        if (!OperatingSystem.IsBrowser())
        {
            socket.Options.CollectHttpResponseDetails = true;
        }

        try
        {
            // A browser opens sockets by itself, with the page's cookies.
            await socket.ConnectAsync(address, OperatingSystem.IsBrowser() ? null : http, cancellation).ConfigureAwait(false);
            return socket;
        }
        catch
        {
            using (socket)
            {
                // A browser does not tell the status.
                if (!OperatingSystem.IsBrowser() && (int)socket.HttpStatusCode >= 400)
                {
                    throw RefusalOf(socket);
                }
            }

            throw;
        }
    }

    [UnsupportedOSPlatform("browser")]
    private static GatewayStatusException RefusalOf(ClientWebSocket socket)
    {
        var headers = (socket.HttpResponseHeaders?.AsEnumerable() ?? []).ToDictionary(
            header => header.Key, header => string.Join(", ", header.Value), StringComparer.OrdinalIgnoreCase);
        return new Reply((int)socket.HttpStatusCode, headers, default, Wire.Http).ToException("The socket's handshake");
    }
}
