using Microsoft.AspNetCore.Http;

namespace Twinwire.ClientDotNet.Tests.Connections;

public sealed class RecoveryTests
{
    [Fact]
    public async Task An_end_with_a_5xx_keeps_the_value_as_stale_and_subscribes_again_after_growing_delays()
    {
        await using var server = await ScriptedServer.StartAsync();
        var clock = new Clock();
        var (client, peer) = await server.ConnectAsync(new() { TimeProvider = clock, Timeout = Timeout.InfiniteTimeSpan });
        using var seen = new Seen<int>(client, "count");
        var request = await peer.ReceiveAsync("SNAPSHOT");
        await peer.SnapshotAsync(request, """ "etag":"A","body":1 """);
        await clock.PassAsync(TimeSpan.FromSeconds(5), by: TimeSpan.Zero);

        foreach (var longest in new[] { 0.5, 1, 2 })
        {
            await peer.EndAsync(request, 503);
            await seen.UntilAsync(snapshot => snapshot is { Data: 1, Stale: true, Ended: false });
            await peer.RoundTripAsync(client);
            var delay = clock.Timers.Single(timer => timer > TimeSpan.Zero && timer < TimeSpan.FromSeconds(5));
            Assert.InRange(delay.TotalSeconds, longest / 2, longest);
            await clock.PassAsync(delay);
            request = await peer.ReceiveAsync("SNAPSHOT");
        }

        Assert.Equal("A", (string?)request["etag"]);
        await peer.SnapshotAsync(request, """ "etag":"A" """, 304);
        Assert.Null((await seen.ReachAsync(1)).Error);
    }

    [Fact]
    public async Task A_token_that_the_server_could_not_check_is_offered_again_on_a_new_socket()
    {
        await using var server = await ScriptedServer.StartAsync();
        var token = "old";
        var (_, peer) = await server.ConnectAsync(new() { Token = _ => new(token) }, """ "expiresInMs":400 """);
        token = "new";

        await peer.ReceiveAsync("auth");
        await peer.SendAsync("""{"type":"auth","status":503}""");

        Assert.Equal("new", (await server.WelcomeAsync()).Token);
    }

    [Fact]
    public async Task A_reset_drops_held_values_at_once_even_while_a_dead_socket_is_closing()
    {
        await using var site = await Site.StartAsync(
            api => api.On("me").Get((HttpContext http) => http.User.Identity!.Name).Snapshot());
        var user = "ann";
        var client = await site.ConnectAsync(new() { Token = _ => new(Tokens.For(user)) });
        using var before = new Seen<string>(client, "me");
        await before.ReachAsync("ann");
        site.Relay.Swallow();

        user = "bob";
        _ = client.ResetAsync();
        using var after = new Seen<string>(client, "me");

        await after.ReachAsync("bob");
        Assert.DoesNotContain(after.All, snapshot => snapshot.Data == "ann");
    }

    [Theory]
    [InlineData(Wire.Http)]
    [InlineData(Wire.WebSocket)]
    public async Task A_problem_whose_text_is_not_Unicode_is_still_a_status_error(Wire wire)
    {
        await using var site = await Site.StartAsync(api => api.On("x")
            .Get(() => Results.Text("""{"detail":"Half \ud800"}""", "application/json", statusCode: 502)));

        var error = await Assert.ThrowsAsync<GatewayStatusException>(
            () => site.Client().FetchAsync<int>("x", null, new() { Use = wire }));

        Assert.Equal(502, error.Status);
        Assert.Contains("Half", error.Problem.Detail);
    }
}
