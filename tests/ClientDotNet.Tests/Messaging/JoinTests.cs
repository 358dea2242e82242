namespace Twinwire.ClientDotNet.Tests.Messaging;

public sealed class JoinTests
{
    [Fact]
    public async Task A_join_waits_for_the_socket_survives_a_cut_and_is_made_once_on_each_connection_until_undone()
    {
        await using var server = await ScriptedServer.StartAsync();
        var client = server.Client();
        var joining = client.JoinAsync("rooms/a", new { nick = "Ann" });
        var peer = await server.WelcomeAsync();
        await peer.ReceiveAsync("POST");

        peer = await ReconnectAsync(server, peer);
        await peer.ReplyAsync(await peer.ReceiveAsync("POST"));
        var undo = await joining.InTime();
        await peer.RoundTripAsync(client);

        peer = await ReconnectAsync(server, peer);
        var again = await peer.ReceiveAsync("POST");
        Assert.Equal(("rooms/a", "Ann"), ((string?)again["path"], (string?)again["body"]!["nick"]));
        await peer.ReplyAsync(again);
        await peer.RoundTripAsync(client);

        undo.Dispose();
        await AssertNoJoinAsync(client, await ReconnectAsync(server, peer));
        Assert.Equal(0, server.WaitingRequests);
    }

    [Fact]
    public async Task A_refused_join_throws_and_is_not_repeated()
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, peer) = await server.ConnectAsync();

        var joining = client.JoinAsync("rooms/a");
        await peer.ReplyAsync(await peer.ReceiveAsync("POST"), 403);

        Assert.Equal(403, (await Assert.ThrowsAsync<GatewayStatusException>(joining.InTime)).Status);
        await AssertNoJoinAsync(client, await ReconnectAsync(server, peer));
    }

    [Fact]
    public async Task A_join_that_gets_no_socket_in_time_throws_and_is_not_made_later()
    {
        await using var server = await ScriptedServer.StartAsync();
        var (clock, timeout) = (new Clock(), TimeSpan.FromSeconds(2));
        var client = server.Client(new() { TimeProvider = clock });

        var joining = client.JoinAsync("rooms/a", null, new() { Timeout = timeout });
        await clock.PassAsync(timeout);

        await Assert.ThrowsAsync<GatewayTimeoutException>(joining.InTime);
        await AssertNoJoinAsync(client, await server.WelcomeAsync());
    }

    [Fact]
    public async Task Later_failures_are_reported_and_only_passing_ones_are_retried_while_subscriptions_go_on()
    {
        await using var server = await ScriptedServer.StartAsync();
        var errors = new Heard<GatewayException>();
        var (client, peer) = await JoinedAsync(server, errors);
        peer = await ReconnectAsync(server, peer);
        var unanswered = await peer.ReceiveAsync("POST");
        using var seen = new Seen<int>(client, "count");
        await peer.SnapshotAsync(await peer.ReceiveAsync("SNAPSHOT"), """ "etag":"1","body":1 """);
        await seen.ReachAsync(1);

        await peer.ReplyAsync(unanswered, 503);
        await peer.ReplyAsync(await peer.ReceiveAsync("POST"), 429);
        await peer.ReplyAsync(await peer.ReceiveAsync("POST"), 403);

        Assert.Equal([503, 429, 403], (await errors.UntilAsync(3)).Select(error => ((GatewayStatusException)error).Status));
        await peer.RoundTripAsync(client);
        seen.Dispose();
        await (await ReconnectAsync(server, peer)).ReceiveAsync("POST");
    }

    [Fact]
    public async Task A_reset_drops_joins_without_a_word_and_fails_one_that_is_waiting()
    {
        await using var server = await ScriptedServer.StartAsync();
        var errors = new Heard<GatewayException>();
        var (client, peer) = await JoinedAsync(server, errors);
        var waiting = client.JoinAsync("rooms/b");
        await peer.ReceiveAsync("POST");

        await client.ResetAsync();

        await Assert.ThrowsAsync<GatewayCancelledException>(waiting.InTime);
        await AssertNoJoinAsync(client, await server.WelcomeAsync());
        Assert.Empty(errors);
    }

    [Fact]
    public async Task A_change_of_user_drops_joins_and_says_so()
    {
        await using var server = await ScriptedServer.StartAsync();
        var errors = new Heard<GatewayException>();
        var (client, peer) = await JoinedAsync(server, errors);

        await peer.CloseAsync(4409);

        Assert.Contains("user has changed", (await errors.UntilAsync(1))[0].Message);
        await AssertNoJoinAsync(client, await server.WelcomeAsync());
    }

    [Fact]
    public async Task A_join_that_a_closing_socket_turns_down_is_made_on_the_next()
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, peer) = await server.ConnectAsync();

        var joining = client.JoinAsync("rooms/a");
        await peer.ReplyAsync(await peer.ReceiveAsync("POST"), 503, """ "retry":"http" """);
        await peer.CloseAsync(1001);
        peer = await server.WelcomeAsync();
        await peer.ReplyAsync(await peer.ReceiveAsync("POST"));

        await joining.InTime();
        await Assert.ThrowsAsync<ArgumentException>(() => client.JoinAsync("rooms/a", null, new() { Use = Wire.Http }));
    }

    private static async Task<(GatewayClient, Peer)> JoinedAsync(ScriptedServer server, Heard<GatewayException> errors)
    {
        var (client, peer) = await server.ConnectAsync();
        var joining = client.JoinAsync("rooms/a", onError: errors.Enqueue);
        await peer.ReplyAsync(await peer.ReceiveAsync("POST"));
        await joining.InTime();
        return (client, peer);
    }

    private static async Task<Peer> ReconnectAsync(ScriptedServer server, Peer peer)
    {
        await peer.CloseAsync(1001);
        return await server.WelcomeAsync();
    }

    private static async Task AssertNoJoinAsync(GatewayClient client, Peer peer)
    {
        await client.ReachAsync(ConnectionState.Connected);
        await peer.RoundTripAsync(client);
        await peer.RoundTripAsync(client);
    }
}
