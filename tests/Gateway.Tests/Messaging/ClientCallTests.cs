using System.Text.Json.Nodes;
using static Twinwire.Tests.Messaging.MessagingApp;

namespace Twinwire.Tests.Messaging;

public sealed class ClientCallTests
{
    private static Task<JsonObject> NextCallAsync(RawSocket socket) =>
        socket.ReceiveAsync(message => message["method"] is not null);

    private static async Task<ClientCallException> FailureOfAsync(Task call) =>
        await Assert.ThrowsAsync<ClientCallException>(() => call.InTime());

    [Fact]
    public async Task A_handler_calls_its_own_caller_although_both_directions_use_the_same_id()
    {
        await using var app = await StartAsync(api => api.On("delete")
            .Post(async (GatewayConnection me) => await me.CallAsync<bool>("confirm", new { What = "it" }) ? "deleted" : "kept"));
        var (socket, _) = await app.ConnectAsync();

        await socket.SendAsync(new { id = 1, method = "POST", path = "delete" });
        await NextCallAsync(socket);
        Assert.Equal("""{"id":1,"method":"POST","path":"confirm","body":{"what":"it"}}""", socket.Frames[^1]);
        await socket.SendAsync(new { id = 1, status = 200, body = true });

        Assert.Equal("deleted", (await socket.ReceiveAsync(1)).Text());
    }

    [Fact]
    public async Task A_call_to_an_audience_collects_each_result_or_error()
    {
        await using var app = await StartAsync();
        var sockets = new List<RawSocket>();
        foreach (var user in new[] { "yes", "missing", "nonsense", "gone", "silent" })
        {
            sockets.Add((await app.ConnectAsync(user)).Socket);
        }

        var calling = app.Gateway.All.CallAsync<int>("vote", method: "get", timeout: TimeSpan.FromSeconds(3));
        await sockets[0].SendAsync(new { id = 1, status = 200, body = 7 });
        await sockets[1].SendAsync(new { id = 1, status = 404, body = new { code = "no_handler" } });
        await sockets[2].SendAsync(new { id = 1, status = 200, body = "seven" });
        await Task.WhenAll(sockets.Take(3).Select(socket => socket.DrainAsync()));
        sockets[3].Dispose();
        await Wait.UntilAsync(() => app.Server.ConnectionCount == 4);
        app.Time.Advance(TimeSpan.FromSeconds(3));
        var results = await calling.InTime();

        Assert.Equal(
            ["yes 7 ", "missing 0 Status", "nonsense 0 InvalidReply", "gone 0 Disconnected", "silent 0 Timeout"],
            results.Select(result => $"{result.UserId} {result.Value} {result.Error?.Failure}"));
        Assert.Equal(
            (404, "no_handler"), (results[1].Error!.Status, results[1].Error!.Problem!.Value.GetProperty("code").GetString()));
        Assert.Equal("GET", (string?)(await NextCallAsync(sockets[4]))["method"]);
        Assert.Equal(1, (int)(await sockets[4].ReceiveAsync("cancel"))["id"]!);
    }

    [Fact]
    public async Task Cancelling_tells_the_client_and_a_late_reply_is_ignored()
    {
        await using var app = await StartAsync();
        var (socket, connection) = await app.ConnectAsync();
        using var cancellation = new CancellationTokenSource();
        var calling = connection.CallAsync<int>("slow", cancellationToken: cancellation.Token);
        await NextCallAsync(socket);

        await cancellation.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => calling);
        await socket.ReceiveAsync("cancel");
        await socket.SendAsync(new { id = 1, status = 200, body = 1 });
        Assert.Empty(await socket.DrainAsync());
    }

    [Fact]
    public async Task Another_connection_cannot_answer_and_a_closed_one_fails_at_once()
    {
        await using var app = await StartAsync();
        var (socket, connection) = await app.ConnectAsync();
        var (other, _) = await app.ConnectAsync();
        var calling = connection.CallAsync<int>("secret");

        await other.SendAsync(new { id = 1, status = 200, body = 1 });
        await other.DrainAsync();
        socket.Dispose();

        Assert.Equal(ClientCallFailure.Disconnected, (await FailureOfAsync(calling)).Failure);
        Assert.Equal(ClientCallFailure.Disconnected, (await FailureOfAsync(connection.CallAsync<int>("again"))).Failure);
    }

    [Fact]
    public async Task Unanswered_calls_and_the_size_of_a_reply_are_bounded()
    {
        await using var app =
            await StartAsync(options: options => (options.MaxCallsPerConnection, options.MaxMessageBytes) = (1, 500));
        var (socket, connection) = await app.ConnectAsync();
        var first = connection.CallAsync<string>("first");

        Assert.Equal(ClientCallFailure.Busy, (await FailureOfAsync(connection.CallAsync<int>("second"))).Failure);
        await socket.SendAsync(new { id = 1, status = 200, body = new string('x', 600) });

        Assert.Equal(ClientCallFailure.InvalidReply, (await FailureOfAsync(first)).Failure);
        Assert.Null((await socket.ReceiveAsync("error"))["id"]);
    }
}
