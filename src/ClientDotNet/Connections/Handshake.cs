using System.Net.WebSockets;
using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>A socket that the server has welcomed.</summary>
internal sealed record Greeting(WebSocket Socket, SocketReader Reader, string? Token, Message Welcome);

/// <summary>Opens a socket, says hello and waits for the welcome.</summary>
internal sealed class Handshake(
    Uri url, Func<Uri, CancellationToken, Task<WebSocket>>? connector, HttpMessageInvoker http, TimeProvider time)
{
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(15);

    /// <exception cref="GatewayStatusException">The server refused the greeting; with 401, for its token.</exception>
    public async Task<Greeting> OpenAsync(string? token, CancellationToken cancellation)
    {
        using var deadline = new Deadline(Limit, time, cancellation);
        Task<WebSocket>? opening = null;
        try
        {
            opening = (connector ?? ConnectAsync)(url, deadline.Token);
            var socket = await opening.WaitAsync(deadline.Token).ConfigureAwait(false);
            return await GreetAsync(socket, token, deadline.Token).ConfigureAwait(false);
        }
        catch (Exception cause)
        {
            // A connector that ignores its token may still deliver a socket later.
            _ = opening?.ContinueWith(Discard, TaskScheduler.Default);
            cancellation.ThrowIfCancellationRequested();
            if (cause is GatewayException)
            {
                throw;
            }

            throw deadline.Token.IsCancellationRequested
                ? new GatewayTimeoutException($"The socket's handshake did not finish within {Limit}.")
                : new GatewayConnectionLostException($"The socket did not open: {cause.GetBaseException().Message}", cause);
        }
    }

    private static void Discard(Task<WebSocket> opening)
    {
        if (opening.Exception is null && !opening.IsCanceled)
        {
            opening.Result.Dispose();
        }
    }

    private async Task<Greeting> GreetAsync(WebSocket socket, string? token, CancellationToken cancellation)
    {
        var accept = Capabilities.Batch | Capabilities.Patch | Capabilities.Fetch;
        var hello = new Frame(new Message { Type = MessageType.Hello, Token = token, Accept = accept });
        await socket.SendAsync(hello.Bytes, WebSocketMessageType.Text, true, cancellation).ConfigureAwait(false);

        var reader = new SocketReader(socket, time);
        while (true)
        {
            var message = await reader.ReadAsync(cancellation).ConfigureAwait(false);
            if (message.Type == MessageType.Welcome)
            {
                return new Greeting(socket, reader, token, message);
            }

            if (message.Type == MessageType.Error)
            {
                throw Reply.From(message).ToException("The socket's greeting");
            }
        }
    }

    private async Task<WebSocket> ConnectAsync(Uri address, CancellationToken cancellation)
    {
        var socket = new ClientWebSocket();
        try
        {
            // A browser opens sockets by itself, with the page's cookies.
            await socket.ConnectAsync(address, OperatingSystem.IsBrowser() ? null : http, cancellation).ConfigureAwait(false);
            return socket;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}
