using System.Text.Json.Nodes;

namespace Twinwire.Compat.Tests;

public sealed class SharedApp : IAsyncLifetime
{
    public TestApp App { get; private set; } = null!;

    public async ValueTask InitializeAsync() => App = await CompatApp.StartAsync();

    public ValueTask DisposeAsync() => App.DisposeAsync();
}

internal static class Sockets
{
    public static Task<RawSocket> OpenAsync(this TestApp app, string path) => RawSocket.ConnectAsync(new Uri(app.Url, path));

    /// <summary>Sends a frame, and returns the whole of the next one. Single quotes stand for double ones.</summary>
    public static async Task<JsonNode> ExchangeAsync(this RawSocket socket, string frame)
    {
        await socket.TellAsync(frame);
        return await socket.NextFrameAsync();
    }

    public static Task TellAsync(this RawSocket socket, string frame) => socket.SendAsync(frame.Replace('\'', '"'));

    public static async Task<JsonNode> NextFrameAsync(this RawSocket socket)
    {
        await socket.ReceiveAsync();
        var frame = JsonNode.Parse(socket.Frames[^1])!;
        for (var i = 1; i < (frame as JsonArray)?.Count; i++)
        {
            await socket.ReceiveAsync();
        }

        return frame;
    }
}
