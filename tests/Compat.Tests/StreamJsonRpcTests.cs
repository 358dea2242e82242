using System.Text.Json;
using System.Threading.Channels;
using StreamJsonRpc;

namespace Twinwire.Compat.Tests;

public sealed class StreamJsonRpcTests(SharedApp shared) : IClassFixture<SharedApp>
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Calls_succeed_and_fail_as_the_library_expects_with_either_serializer(bool newtonsoft)
    {
        using var socket = await RawSocket.ConnectAsync(
            new Uri(shared.App.Url, "rpc"), ("Authorization", $"Bearer {Tokens.For("ann")}"));
        using var rpc = newtonsoft ? new JsonRpc(new WebSocketMessageHandler(socket.Socket)) : Over(socket);
        rpc.StartListening();

        Assert.Equal("ann", await rpc.InvokeAsync<string>("GET me").InTime());
        Assert.Equal([1, 2], await rpc.InvokeAsync<List<int>>("same", 1, 2).InTime());
        var note = await rpc.InvokeWithParameterObjectAsync<Dictionary<string, string>>("notes", new { title = "Milk" }).InTime();
        Assert.Equal("Milk", note["title"]);
        await Assert.ThrowsAsync<RemoteMethodNotFoundException>(() => rpc.InvokeAsync("nowhere").InTime());
        var invalid = await Assert.ThrowsAnyAsync<RemoteRpcException>(
            () => rpc.InvokeWithParameterObjectAsync("notes", new { title = "" }).InTime());
        Assert.Contains("'Title' must not be empty", invalid.Message);
        var large = await Assert.ThrowsAsync<RemoteInvocationException>(
            () => rpc.InvokeAsync("same", new string('x', 20_000)).InTime());
        Assert.Equal(413, large.ErrorCode);
    }

    [Fact]
    public async Task The_server_calls_the_client_and_cancellation_travels_both_ways()
    {
        using var socket = await shared.App.OpenAsync("rpc");
        using var rpc = Over(socket);
        var (entered, cancelled) = (new TaskCompletionSource(), new TaskCompletionSource());
        rpc.AddLocalRpcMethod("add", (int a, int b) => a + b);
        rpc.AddLocalRpcMethod("wait", async (CancellationToken cancellation) =>
        {
            entered.SetResult();
            await Task.Delay(Timeout.Infinite, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            cancelled.SetResult();
        });
        rpc.StartListening();

        var sum = await rpc.InvokeWithParameterObjectAsync<JsonElement>("ask", new { name = "add", body = new { a = 1, b = 2 } })
            .InTime();
        Assert.Equal(3, sum.GetProperty("answer").GetInt32());

        using var patience = new CancellationTokenSource();
        var asking = rpc.InvokeWithParameterObjectAsync("ask", new { name = "wait" }, patience.Token);
        await entered.Task.InTime();
        await patience.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => asking.InTime());
        await cancelled.Task.InTime();
    }

    [Fact]
    public async Task A_subscription_follows_a_write_sent_as_a_notification()
    {
        using var socket = await shared.App.OpenAsync("rpc");
        using var rpc = Over(socket);
        var updates = Channel.CreateUnbounded<(long, int, string)>();
        rpc.AddLocalRpcMethod("rpc.snapshot", (long subscription, int status, bool stale, JsonElement body) =>
            updates.Writer.TryWrite((subscription, status, body.GetRawText())));
        rpc.StartListening();

        var number = await rpc.InvokeAsync<long>("SNAPSHOT values/stream").InTime();
        Assert.Equal(404, (await updates.Reader.ReadAsync().AsTask().InTime()).Item2);
        await rpc.NotifyWithParameterObjectAsync("PUT values/stream", new { n = 1 });
        Assert.Equal((number, 200, """{"n":1}"""), await updates.Reader.ReadAsync().AsTask().InTime());
        Assert.True(await rpc.InvokeAsync<bool>("rpc.unsubscribe", number).InTime());
    }

    [Fact]
    public async Task An_oversized_response_or_notification_does_not_cost_the_connection()
    {
        using var socket = await shared.App.OpenAsync("rpc");
        using var rpc = Over(socket);
        var large = new string('x', 20_000);
        rpc.AddLocalRpcMethod("large", () => large);
        rpc.StartListening();

        var asked = await rpc.InvokeWithParameterObjectAsync<JsonElement>("ask", new { name = "large" }).InTime();
        Assert.False(asked.TryGetProperty("answer", out _));
        await rpc.NotifyAsync("same", large);
        Assert.Equal("x", await rpc.InvokeAsync<string>("GET text/1").InTime());
    }

    private static JsonRpc Over(RawSocket socket) =>
        new(new WebSocketMessageHandler(socket.Socket, new SystemTextJsonFormatter()));
}
