namespace Twinwire.ClientDotNet.Tests.Calls;

public sealed class SocketOnlyTests
{
    private const string Refusal = """{"status":400,"code":"socket_required"}""";

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_call_that_HTTP_turns_away_waits_for_the_socket(bool wantsReply)
    {
        await using var server = await ScriptedServer.StartAsync();
        var client = server.Client();

        var call = wantsReply ? client.Api("join").PostAsync(7) : client.SendAsync("join", 7);
        (await server.NextRequestAsync()).Answer(400, Refusal);
        var peer = await server.WelcomeAsync();
        var request = await peer.ReceiveAsync("POST");
        await (wantsReply ? peer.ReplyAsync(request) : Task.CompletedTask);

        await call.InTime();
        Assert.Equal(7, (int)request["body"]!);
    }

    [Fact]
    public async Task A_large_body_moves_to_the_socket_unless_the_caller_chose_HTTP()
    {
        await using var site = await Site.StartAsync(
            api => api.On("note").Post((Counter note, GatewayConnection me) => note.Value));
        var (client, note) = (await site.ConnectAsync(), Counter.Steady(7, 100_000));

        var response = await client.FetchAsync<int>("note", note);
        var error = await Assert.ThrowsAsync<GatewayStatusException>(
            () => client.FetchAsync<int>("note", note, new() { Use = Wire.Http }));

        Assert.Equal((7, Wire.WebSocket, "socket_required"), (response.Data, response.Wire, error.Code));
    }

    [Fact]
    public async Task A_subscription_that_HTTP_turns_away_is_stale_until_the_socket_opens()
    {
        await using var server = await ScriptedServer.StartAsync();
        using var seen = new Seen<int>(server.Client(), "mine");

        (await server.AcceptAsync()).Cut();
        (await server.NextRequestAsync()).Answer(400, Refusal);

        Assert.False((await seen.UntilAsync(snapshot => snapshot.Stale)).Ended);
        var peer = await server.WelcomeAsync();
        await peer.SnapshotAsync(await peer.ReceiveAsync("SNAPSHOT"), """ "etag":"1","body":1 """);
        await seen.ReachAsync(1);
    }
}
