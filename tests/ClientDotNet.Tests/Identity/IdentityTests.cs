using System.Security.Claims;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Twinwire.ClientDotNet.Tests.Identity;

public sealed class IdentityTests
{
    private static readonly TimeSpan Brief = TimeSpan.FromSeconds(4);

    private int _value = 1;

    [Fact]
    public async Task An_expired_token_that_is_not_renewed_gets_no_more_data()
    {
        await using var site = await StartAsync();
        var token = Tokens.For("ann", Brief);
        var client = await site.ConnectAsync(new() { Token = _ => new(token) });
        using var seen = new Seen<string>(client, "me");
        await seen.ReachAsync("ann 1");

        var ended = await seen.UntilAsync(snapshot => snapshot.Ended);
        _value = 2;
        await site.Gateway.TriggerSnapshotAsync("me");

        Assert.Equal(401, Assert.IsType<GatewayStatusException>(ended.Error).Status);
        Assert.Equal(401, (await Assert.ThrowsAsync<GatewayStatusException>(() => client.Api("me").GetAsync<string>())).Status);
        Assert.Equal("ann 1", seen.Latest.Data);
    }

    [Fact]
    public async Task A_token_that_is_renewed_leaves_no_gap()
    {
        await using var site = await StartAsync();
        var asked = 0;
        var client = await site.ConnectAsync(new() { Token = _ => new(Tokens.For("ann", ++asked == 1 ? Brief : null)) });
        using var seen = new Seen<string>(client, "me");
        await seen.ReachAsync("ann 1");

        // A second client with a token as brief, and made later, shows when the first token has expired.
        var brief = Tokens.For("ann", Brief);
        using var witness = new Seen<string>(site.Client(new() { Token = _ => new(brief) }), "me");
        await witness.UntilAsync(snapshot => snapshot.Ended);
        _value = 2;
        await site.Gateway.TriggerSnapshotAsync("me");

        await seen.ReachAsync("ann 2");
        Assert.All(seen.All, snapshot => Assert.False(snapshot.Stale));
        Assert.Equal(2, asked);
    }

    [Fact]
    public async Task A_rejected_token_closes_the_client_until_it_is_reset()
    {
        await using var site = await StartAsync();
        var token = "not-a-token";
        var client = site.Client(new() { Token = _ => new(token) });
        using var seen = new Seen<string>(client, "me");
        await seen.UntilAsync(snapshot => snapshot is { Ended: true, Status: 401 });
        await client.ReachAsync(ConnectionState.Closed);

        token = Tokens.For("ann");
        await client.ResetAsync();

        await seen.ReachAsync("ann 1");
    }

    [Fact]
    public async Task After_a_reset_nothing_of_the_old_user_remains()
    {
        var entered = Waiting.NewGate();
        await using var site = await Site.StartAsync(api =>
        {
            api.On("me").Get((ClaimsPrincipal user) => user.Identity!.Name).Snapshot();
            api.On("slow").Get((CancellationToken cancellation) =>
                entered.TrySetResult() ? Task.Delay(-1, cancellation) : Task.CompletedTask);
        });
        var user = "ann";
        var client = await site.ConnectAsync(new() { Token = _ => new(Tokens.For(user)) });
        using var seen = new Seen<string>(client, "me");
        await seen.ReachAsync("ann");
        var call = client.Api("slow").GetAsync<string>();
        await entered.Task.InTime();

        user = "bob";
        await client.ResetAsync();

        Assert.Equal("bob", await client.Api("me").GetAsync<string>());
        await Assert.ThrowsAsync<GatewayCancelledException>(call.InTime);
        Assert.Null((await seen.ReachAsync("bob")).Last);
    }

    [Fact]
    public async Task A_401_signs_an_anonymous_socket_in_and_revives_its_subscriptions()
    {
        await using var site = await StartAsync();
        string? token = null;
        var client = await site.ConnectAsync(new() { Token = _ => new(token) });
        using var seen = new Seen<string>(client, "me");
        await seen.UntilAsync(snapshot => snapshot.Ended);

        token = Tokens.For("ann");
        var response = await client.FetchAsync<string>("me");

        Assert.Equal(("ann 1", Wire.WebSocket), (response.Data, response.Wire));
        await seen.ReachAsync("ann 1");
    }

    [Fact]
    public async Task A_cookie_set_by_http_reaches_the_socket_after_a_reset()
    {
        await using var site = await Site.StartAsync(api => api.On("session")
            .Post((HttpResponse response) => response.Cookies.Append("session", "ann"))
            .Get((HttpRequest request) => request.Cookies["session"] ?? "nobody"));
        var client = await site.ConnectAsync();

        await client.FetchAsync<object>("session", null, new() { Method = HttpMethod.Post, Use = Wire.Http });
        await client.ResetAsync();

        Assert.Equal("ann", (await client.FetchAsync<string>("session", null, new() { Use = Wire.WebSocket })).Data);
    }

    private Task<Site> StartAsync() => Site.StartAsync(
        api => api.On("me").Get((ClaimsPrincipal user) => $"{user.Identity!.Name} {_value}").Snapshot().RequireAuthorization());
}
