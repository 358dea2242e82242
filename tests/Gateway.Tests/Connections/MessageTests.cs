using System.Net.WebSockets;
using System.Text.Json;

namespace Twinwire.Tests.Connections;

public sealed class MessageTests
{
    private static Task<TestApp> StartAsync(Action<GatewayOptions>? options = null) =>
        TestApp.StartAsync(api => api.On("echo").Post((JsonElement body) => body).Get(() => 1).Snapshot(), options);

    [Theory]
    [InlineData("not json", "error", "not valid JSON")]
    [InlineData("", "error", "not valid JSON")]
    [InlineData("[1]", "error", "JSON object")]
    [InlineData("{}", "error", "\"method\"")]
    [InlineData("""{"id":{},"method":"GET","path":"echo"}""", "error", "\"id\"")]
    [InlineData("""{"method":"GET"}""", "error", "\"path\"")]
    [InlineData("""{"type":"nonsense","id":1}""", "error", "\"type\"")]
    [InlineData("""{"type":"cancel"}""", "error", "\"id\"")]
    [InlineData("""{"type":"credit","id":1,"count":0}""", "error", "\"count\"")]
    [InlineData("""{"type":"auth"}""", "error", "\"token\"")]
    [InlineData("""{"method":"SNAPSHOT","path":"echo"}""", "error", "\"id\"")]
    [InlineData("""{"id":1,"status":200,"headers":7}""", "error", "\"headers\"")]
    [InlineData("""{"id":1,"method":"GET","path":7}""", null, "\"path\"")]
    [InlineData("""{"id":1,"method":"G T","path":"echo"}""", null, "\"method\"")]
    [InlineData("""{"id":1,"method":"POST","path":"echo","body":{"a":""", null, "not valid JSON")]
    [InlineData("""{"id":1,"method":"SNAPSHOT"}""", "end", "\"path\"")]
    public async Task A_malformed_message_is_told_its_cause_and_the_socket_stays_open(string frame, string? type, string cause)
    {
        await using var app = await StartAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);

        await socket.SendAsync(frame);
        var answer = await socket.ReceiveAsync();

        Assert.Equal((type, 400, "malformed_message"), (answer.Type(), answer.Status(), answer.Problem()));
        Assert.Equal(type == "error" ? null : 1, (int?)answer["id"]);
        Assert.Contains(cause, answer.Problem("detail"), StringComparison.Ordinal);
        Assert.Equal(200, (await socket.CallAsync("GET", "echo")).Status());
        Assert.DoesNotContain(app.Logs.Lines, line => line.Level > Microsoft.Extensions.Logging.LogLevel.Debug);
    }

    [Fact]
    public async Task A_binary_frame_is_refused_and_the_socket_stays_open()
    {
        await using var app = await StartAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);

        await socket.Socket.SendAsync(new byte[] { 1, 2 }, WebSocketMessageType.Binary, true, CancellationToken.None);

        Assert.Contains("text frames", (await socket.ReceiveAsync("error")).Problem("detail"), StringComparison.Ordinal);
        Assert.Equal(200, (await socket.CallAsync("GET", "echo")).Status());
    }

    [Theory]
    [InlineData("0")]
    [InlineData("1.50")]
    [InlineData("9007199254740993")]
    [InlineData("\"a\\\"b\"")]
    public async Task An_id_comes_back_as_sent_and_unknown_fields_are_ignored(string id)
    {
        await using var app = await StartAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);

        await socket.SendAsync($$"""{"later":[{"id":5}],"id":{{id}},"method":"post","path":"/echo","body":[1.10]}""");
        await socket.ReceiveAsync();

        Assert.Equal($$"""{"id":{{id}},"status":200,"body":[1.10]}""", socket.Frames.Single());
    }

    [Theory]
    [InlineData(-1, 200)]
    [InlineData(0, 200)]
    [InlineData(1, 413)]
    [InlineData(15 * 1024 * 1024, 413)]
    public async Task A_message_over_the_limit_fails_alone(int beyond, int status)
    {
        await using var app = await StartAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);

        await socket.SendAsync(CallOfLength((1024 * 1024) + beyond));
        var reply = await socket.ReceiveAsync(1);

        Assert.Equal(status, reply.Status());
        if (status == 413)
        {
            Assert.Equal(("MaxMessageBytes", "http"), (reply.Problem("limit"), (string?)reply["retry"]));
        }

        Assert.Equal(200, (await socket.CallAsync("GET", "echo")).Status());
    }

    [Fact]
    public async Task A_message_past_sixteen_times_the_limit_closes_the_socket()
    {
        await using var app = await StartAsync(options => options.MaxMessageBytes = 1000);
        using var socket = await RawSocket.ConnectAsync(app.Url);

        await socket.SendAsync(CallOfLength(16_001));

        Assert.Equal(1009, await socket.ClosedAsync());
    }

    [Theory]
    [InlineData(5, 200)]
    [InlineData(6, 400)]
    [InlineData(100_000, 400)]
    public async Task A_body_may_nest_as_deep_as_the_limit(int depth, int status)
    {
        await using var app = await StartAsync(options => options.MaxJsonDepth = 5);
        using var socket = await RawSocket.ConnectAsync(app.Url);

        await socket.SendAsync(
            $$"""{"body":{{new string('[', depth)}}{{new string(']', depth)}},"id":1,"method":"POST","path":"echo"}""");
        var reply = await socket.ReceiveAsync(1);

        Assert.Equal(status, reply.Status());
        Assert.Equal(status == 400 ? "MaxJsonDepth" : null, status == 400 ? reply.Problem("limit") : null);
    }

    [Fact]
    public async Task A_message_may_arrive_in_fragments()
    {
        await using var app = await StartAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);
        var bytes = """{"id":1,"method":"POST","path":"echo","body":"żółć"}"""u8.ToArray();

        for (var i = 0; i < bytes.Length; i++)
        {
            await socket.Socket.SendAsync(bytes.AsMemory(i, 1), WebSocketMessageType.Text, i == bytes.Length - 1, default);
        }

        Assert.Equal("żółć", (await socket.ReceiveAsync(1)).Text());
    }

    private static string CallOfLength(int length)
    {
        const string Start = "{\"id\":1,\"method\":\"POST\",\"path\":\"echo\",\"body\":\"";
        return $"{Start}{new string('x', length - Start.Length - 2)}\"}}";
    }
}
