using System.Net.WebSockets;
using System.Text;
using System.Text.Json.Nodes;
using System.Threading.Channels;
using Microsoft.AspNetCore.Http;

namespace Twinwire.ClientDotNet.Tests;

/// <summary>The server's end of one socket.</summary>
internal sealed class Peer(HttpContext context, WebSocket socket)
{
    private readonly Channel<JsonNode> _messages = Channel.CreateUnbounded<JsonNode>();

    public string? Token { get; set; }

    public int WaitingMessages => _messages.Reader.Count;

    public Task Closed => _messages.Reader.Completion;

    public Task SendAsync(string json) =>
        socket.SendAsync(Encoding.UTF8.GetBytes(json), WebSocketMessageType.Text, true, default);

    public Task SnapshotAsync(JsonNode request, string fields, int status = 200) =>
        SendAsync($$"""{"type":"snapshot","id":{{request["id"]}},"status":{{status}},{{fields}}}""");

    public Task EventAsync(string name, string body) => SendAsync($$"""{"type":"event","name":"{{name}}","body":{{body}}}""");

    public Task InterimAsync(JsonNode request, string type, object body) =>
        SendAsync($$"""{"type":"{{type}}","id":{{request["id"]}},"body":{{body}}}""");

    public Task EndAsync(JsonNode request, int status) =>
        SendAsync($$"""{"type":"end","id":{{request["id"]}},"status":{{status}}}""");

    public Task ReplyAsync(JsonNode request, int status = 204, string fields = "") =>
        SendAsync($$"""{"id":{{request["id"]}},"status":{{status}}{{(fields == "" ? "" : ",")}}{{fields}}}""");

    /// <summary>Reads the next message, which must have this type or method, or be a reply.</summary>
    public async Task<JsonNode> ReceiveAsync(string kind = "reply")
    {
        var message = await _messages.Reader.ReadAsync().AsTask().InTime();
        Assert.Equal(kind, (string?)(message["type"] ?? message["method"]) ?? "reply");
        return message;
    }

    /// <summary>
    /// Makes one call from the client. It is then sure to have read all that was sent, and to have sent nothing else.
    /// </summary>
    public async Task RoundTripAsync(GatewayClient client)
    {
        var call = client.Api("marker").GetAsync<object>();
        await ReplyAsync(await ReceiveAsync("GET"));
        await call;
    }

    public Task CloseAsync(int code) => socket.CloseOutputAsync((WebSocketCloseStatus)code, null, default);

    public void Cut() => context.Abort();

    public async Task RunAsync()
    {
        try
        {
            while (true)
            {
                await using var message = WebSocketStream.CreateReadableMessageStream(socket);
                using var text = new StreamReader(message);
                var json = await text.ReadToEndAsync();
                if (socket.State != WebSocketState.Open && json == "")
                {
                    await socket.CloseAsync(WebSocketCloseStatus.NormalClosure, null, default);
                    return;
                }

                _messages.Writer.TryWrite(JsonNode.Parse(json)!);
            }
        }
        finally
        {
            _messages.Writer.Complete();
        }
    }
}
