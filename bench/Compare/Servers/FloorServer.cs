using System.Collections.Concurrent;
using System.Net.WebSockets;

namespace Compare;

/// <summary>
/// Kestrel and its WebSocket with nothing on top. It sends each frame back unread, and one that starts with ! to everybody.
/// </summary>
internal static class FloorServer
{
    private const int BufferBytes = 256;

    private static readonly ConcurrentDictionary<WebSocket, bool> Sockets = new();

    public static WebApplication Build(WebApplicationBuilder builder)
    {
        var app = builder.Build();
        app.UseWebSockets();
        app.Map("/socket", ServeAsync);
        return app;
    }

    private static async Task ServeAsync(HttpContext context)
    {
        using var socket = await context.WebSockets.AcceptWebSocketAsync();
        Sockets[socket] = true;
        try
        {
            var buffer = new byte[BufferBytes].AsMemory();
            while (await socket.ReceiveAsync(buffer, default) is { MessageType: WebSocketMessageType.Text } received)
            {
                var frame = buffer[..received.Count];
                if (frame.Span[0] == '!')
                {
                    await SendToAllAsync(frame);
                    frame = frame[1..];
                }

                await socket.SendAsync(frame, WebSocketMessageType.Text, endOfMessage: true, default);
            }
        }
        catch (WebSocketException)
        {
            // The driver hangs up without a goodbye.
        }
        finally
        {
            Sockets.TryRemove(socket, out _);
        }
    }

    private static async Task SendToAllAsync(ReadOnlyMemory<byte> frame)
    {
        foreach (var (socket, _) in Sockets)
        {
            await socket.SendAsync(frame, WebSocketMessageType.Text, endOfMessage: true, default);
        }
    }
}
