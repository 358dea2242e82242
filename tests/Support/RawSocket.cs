using System.Net.WebSockets;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Twinwire.Support;

/// <summary>
/// A client that knows nothing but frames, as wscat does. It reads, and so answers pings, only while it is asked to.
/// </summary>
public sealed class RawSocket(WebSocket socket) : IDisposable
{
    private static readonly JsonDocumentOptions AnyDepth = new() { MaxDepth = 1000 };

    private readonly List<JsonObject> _unclaimed = [];
    private int _lastId = 1_000_000;

    public WebSocket Socket => socket;

    /// <summary>Every frame received, as text.</summary>
    public List<string> Frames { get; } = [];

    public static async Task<RawSocket> ConnectAsync(Uri prefix, params (string Name, string Value)[] headers)
    {
        var socket = new ClientWebSocket { Options = { KeepAliveInterval = TimeSpan.Zero, Proxy = null } };
        foreach (var (name, value) in headers)
        {
            socket.Options.SetRequestHeader(name, value);
        }

        await socket.ConnectAsync(new Uri($"ws{prefix.AbsoluteUri[4..].TrimEnd('/')}"), CancellationToken.None).InTime();
        return new RawSocket(socket);
    }

    public Task SendAsync(string frame) =>
        socket.SendAsync(new ArraySegment<byte>(Encoding.UTF8.GetBytes(frame)), WebSocketMessageType.Text, true, CancellationToken.None)
            .InTime();

    public Task SendAsync(object message) => SendAsync(JsonSerializer.Serialize(message));

    /// <summary>The next message, or the next that matches. Others wait for a later call.</summary>
    public async Task<JsonObject> ReceiveAsync(Predicate<JsonObject>? match = null)
    {
        match ??= _ => true;
        int index;
        while ((index = _unclaimed.FindIndex(match)) < 0)
        {
            if (!await ReadFrameAsync().InTime())
            {
                throw new InvalidOperationException(
                    $"The socket closed with {(int?)socket.CloseStatus}: {socket.CloseStatusDescription}");
            }
        }

        var message = _unclaimed[index];
        _unclaimed.RemoveAt(index);
        return message;
    }

    public Task<JsonObject> ReceiveAsync(int id) =>
        ReceiveAsync(message => message["id"]?.ToJsonString() == $"{id}" && message["method"] is null);

    public Task<JsonObject> ReceiveAsync(string type) => ReceiveAsync(message => (string?)message["type"] == type);

    public async Task<JsonObject> CallAsync(
        string method, string path, object? body = null, Dictionary<string, string>? headers = null)
    {
        var id = ++_lastId;
        await SendAsync(body is null ? new { id, method, path, headers } : new { id, method, path, headers, body });
        return await ReceiveAsync(id);
    }

    public async Task<JsonObject> SubscribeAsync(int id, string path, string? etag = null)
    {
        await SendAsync(new { id, method = "SNAPSHOT", path, etag });
        return await ReceiveAsync(id);
    }

    public async Task<JsonObject> HelloAsync(string? token = null, params string[] accept)
    {
        await SendAsync(new { type = "hello", token, accept });
        return await ReceiveAsync();
    }

    /// <summary>Takes all that the server had queued before it saw this request.</summary>
    public async Task<List<JsonObject>> DrainAsync()
    {
        await SendAsync(new { type = "ping" });
        await ReceiveAsync("pong");
        List<JsonObject> taken = [.. _unclaimed];
        _unclaimed.Clear();
        return taken;
    }

    /// <summary>Reads up to the close frame, answers it, and returns its code.</summary>
    public async Task<int> ClosedAsync()
    {
        while (await ReadFrameAsync().InTime())
        {
        }

        var code = (int)socket.CloseStatus!;
        await socket.CloseOutputAsync(WebSocketCloseStatus.NormalClosure, "", CancellationToken.None).InTime();
        return code;
    }

    public void Dispose() => socket.Dispose();

    private async Task<bool> ReadFrameAsync()
    {
        using var frame = new MemoryStream();
        var buffer = new byte[16 * 1024];
        WebSocketReceiveResult part;
        do
        {
            part = await socket.ReceiveAsync(new ArraySegment<byte>(buffer), CancellationToken.None);
            frame.Write(buffer, 0, part.Count);
        }
        while (!part.EndOfMessage);

        if (part.MessageType == WebSocketMessageType.Close)
        {
            return false;
        }

        Frames.Add(Encoding.UTF8.GetString(frame.ToArray()));
        var parsed = JsonNode.Parse(Frames[^1], documentOptions: AnyDepth)!;
        _unclaimed.AddRange(parsed is JsonArray batch ? batch.Select(message => message!.AsObject()) : [parsed.AsObject()]);
        return true;
    }
}
