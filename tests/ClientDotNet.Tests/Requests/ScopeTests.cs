namespace Twinwire.ClientDotNet.Tests.Requests;

public sealed class ScopeTests
{
    [Fact]
    public async Task A_scope_puts_every_kind_of_name_below_its_prefix_on_the_same_socket()
    {
        await using var site = await Site.StartAsync(api =>
        {
            api.On("teams/7").Get((string? q) => $"team {q}");
            api.On("teams/7/size").Get(() => 3).Snapshot();
            api.On("teams/7/log").Get(() => AsyncEnumerable.Range(1, 2));
            api.On("teams/7/join").Post((GatewayConnection me) => me.JoinAsync("seven"));
        });
        var client = await site.ConnectAsync();
        var team = client.Scope("/teams/").Scope("7");
        var heard = team.Hear<int>("goal");
        team.OnCall<int, int>("echo", number => number);
        using var seen = new Seen<int>(team, "size");
        await team.JoinAsync("/join");

        await site.Gateway.Room("seven").SendAsync("goal", 1);
        await site.Gateway.Room("seven").SendAsync("teams/7/goal", 2);

        Assert.Equal([2], await heard.UntilAsync(1));
        Assert.Equal(5, await site.Gateway.Connections[0].CallAsync<int>("teams/7/echo", 5));
        Assert.Equal("team x", await team.Api("?q=x").GetAsync<string>());
        Assert.Equal([1, 2], await team.StreamAsync<int>("log").ToListAsync());
        await seen.ReachAsync(3);
        await team.DisposeAsync();
        Assert.Equal((ConnectionState.Connected, 1), (client.State, site.SocketsOpened));
    }

    [Theory]
    [InlineData("")]
    [InlineData("/")]
    [InlineData("a?b")]
    [InlineData("a/..")]
    public async Task A_prefix_is_a_plain_path_that_no_name_can_leave(string prefix)
    {
        await using var server = await ScriptedServer.StartAsync();
        var client = server.Client();

        Assert.Throws<ArgumentException>(() => client.Scope(prefix));
        await Assert.ThrowsAsync<ArgumentException>(() => client.Scope("a").Api("../b").GetAsync<int>());
    }
}
