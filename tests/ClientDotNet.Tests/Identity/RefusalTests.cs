namespace Twinwire.ClientDotNet.Tests.Identity;

public sealed class RefusalTests
{
    [Theory]
    [InlineData(false, 1)]
    [InlineData(true, 2)]
    public async Task A_token_that_is_unchanged_or_refused_again_stops_the_client(bool mints, int sockets)
    {
        await using var server = await ScriptedServer.StartAsync();
        var asked = 0;
        var client = server.Client(new() { Token = _ => new($"t{(++asked > 1 && mints ? asked : 1)}") });
        GatewayException? reported = null;
        using var listening = client.OnState((_, error) => reported = error);

        for (var socket = 1; socket <= sockets; socket++)
        {
            await RefuseAsync(server, $"t{socket}");
        }

        await Wait.UntilAsync(() => reported is not null);
        Assert.Equal(401, Assert.IsType<GatewayStatusException>(reported).Status);
        Assert.Equal((ConnectionState.Closed, 2, 0), (client.State, asked, server.WaitingPeers));
    }

    [Fact]
    public async Task A_refused_token_is_replaced_by_a_new_one()
    {
        await using var server = await ScriptedServer.StartAsync();
        var asked = 0;
        var client = server.Client(new() { Token = _ => new($"t{++asked}") });

        await RefuseAsync(server, "t1");

        Assert.Equal("t2", (await server.WelcomeAsync()).Token);
        await client.ReachAsync(ConnectionState.Connected);
    }

    [Theory]
    [InlineData(false, 1)]
    [InlineData(true, 2)]
    public async Task A_call_that_gets_401_is_tried_once_more_only_with_another_token(bool mints, int tries)
    {
        await using var server = await ScriptedServer.StartAsync();
        var asked = 0;
        var (client, peer) = await server.ConnectAsync(new() { Token = _ => new(mints ? $"t{++asked}" : "t1") });

        var call = client.Api("x").PostAsync();
        await peer.ReplyAsync(await peer.ReceiveAsync("POST"), 401);
        if (tries == 2)
        {
            Assert.Equal("t2", (string?)(await peer.ReceiveAsync("auth"))["token"]);
            await peer.ReplyAsync(await peer.ReceiveAsync("POST"), 401);
        }

        Assert.Equal(401, (await Assert.ThrowsAsync<GatewayStatusException>(call.InTime)).Status);
        await peer.RoundTripAsync(client);
    }

    [Fact]
    public async Task A_subscription_that_every_token_fails_does_not_loop()
    {
        await using var server = await ScriptedServer.StartAsync();
        var asked = 0;
        var (client, peer) = await server.ConnectAsync(new() { Token = _ => new($"t{++asked}") });
        using var seen = new Seen<int>(client, "count");

        await peer.EndAsync(await peer.ReceiveAsync("SNAPSHOT"), 401);
        await peer.ReceiveAsync("auth");
        await peer.SendAsync("""{"type":"auth","status":200}""");
        await peer.EndAsync(await peer.ReceiveAsync("SNAPSHOT"), 401);

        Assert.Equal(401, (await seen.UntilAsync(snapshot => snapshot.Ended)).Status);
        await peer.RoundTripAsync(client);
        Assert.Equal(2, asked);
    }

    [Fact]
    public async Task The_token_is_renewed_ahead_of_its_expiry_and_revives_what_401_ended()
    {
        await using var server = await ScriptedServer.StartAsync();
        var (clock, token) = (new Clock(), "old");
        var (client, peer) = await server.ConnectAsync(
            new() { TimeProvider = clock, Token = _ => new(token) }, """ "expiresInMs":8000 """);
        using var seen = new Seen<int>(client, "count");
        await peer.EndAsync(await peer.ReceiveAsync("SNAPSHOT"), 401);
        await seen.UntilAsync(snapshot => snapshot.Ended);

        await clock.PassAsync(TimeSpan.FromSeconds(4));
        await Wait.UntilAsync(() => clock.Timers.Contains(TimeSpan.FromSeconds(2)));
        token = "new";
        await clock.PassAsync(TimeSpan.FromSeconds(2));

        Assert.Equal("new", (string?)(await peer.ReceiveAsync("auth"))["token"]);
        await peer.SendAsync("""{"type":"auth","status":200}""");
        await peer.SnapshotAsync(await peer.ReceiveAsync("SNAPSHOT"), """ "etag":"1","body":1 """);
        Assert.False((await seen.ReachAsync(1)).Ended);
    }

    [Fact]
    public async Task A_change_of_user_drops_held_values()
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, peer) = await server.ConnectAsync();
        using var seen = new Seen<string>(client, "me");
        await peer.SnapshotAsync(await peer.ReceiveAsync("SNAPSHOT"), """ "etag":"A","body":"ann" """);
        await seen.ReachAsync("ann");

        await peer.CloseAsync(4409);

        await seen.UntilAsync(snapshot => snapshot is { Data: null, Last: null, Stale: true });
        Assert.Null((await (await server.WelcomeAsync()).ReceiveAsync("SNAPSHOT"))["etag"]);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_callback_that_throws_or_hangs_fails_calls_and_is_asked_again(bool throws)
    {
        await using var server = await ScriptedServer.StartAsync();
        var (clock, broken) = (new Clock(), true);
        var client = server.Client(new()
        {
            TimeProvider = clock,
            Token = _ => (broken, throws) switch
            {
                (true, true) => throw new IOException("No vault."),
                (true, false) => new(new TaskCompletionSource<string?>().Task),
                _ => new("t"),
            },
        });

        var call = client.Api("x").PostAsync();
        if (!throws)
        {
            clock.Advance(TimeSpan.FromSeconds(30));
        }

        var error = await Assert.ThrowsAnyAsync<GatewayException>(call.InTime);
        Assert.Contains("token callback", error.Message);
        Assert.Equal((0, 0), (server.WaitingRequests, server.WaitingPeers));
        broken = false;
        await Wait.UntilAsync(() =>
        {
            clock.Advance(TimeSpan.FromSeconds(throws || server.WaitingPeers > 0 ? 0 : 1));
            return server.WaitingPeers > 0;
        });
        Assert.Equal("t", (string?)(await (await server.AcceptAsync()).ReceiveAsync("hello"))["token"]);
    }

    private static async Task RefuseAsync(ScriptedServer server, string token)
    {
        var peer = await server.AcceptAsync();
        Assert.Equal(token, (string?)(await peer.ReceiveAsync("hello"))["token"]);
        await peer.SendAsync("""{"type":"error","status":401}""");
    }
}
