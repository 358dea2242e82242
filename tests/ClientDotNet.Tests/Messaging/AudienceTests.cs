using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace Twinwire.ClientDotNet.Tests.Messaging;

public sealed class AudienceTests
{
    [Fact]
    public async Task Each_audience_reaches_its_members_and_nobody_else()
    {
        await using var site = await Site.StartAsync(api =>
        {
            api.On("join").Post((GatewayConnection me) => me.JoinAsync("lobby"));
            api.On("say").Post((GatewayConnection me, IGateway gateway) => gateway.All.Except(me).SendAsync("note", "others"));
        });
        GatewayClient[] clients = [await site.SignInAsync("ann"), await site.SignInAsync("ann"), await site.SignInAsync("bob")];
        var heard = clients.Select(client => client.Hear<string>("note")).ToArray();
        var gateway = site.Gateway;
        await clients[1].JoinAsync("join");
        gateway.Connections[2].SetData(new Uri("urn:admin"));

        await gateway.Connection(gateway.Connections[0].Id).SendAsync("note", "one");
        await gateway.User("ann").SendAsync("note", "user");
        await gateway.Room("lobby").SendAsync("note", "room");
        await gateway.All.Where(each => each.GetData<Uri>() is not null).SendAsync("note", "where");
        await clients[0].Api("say").PostAsync();
        await gateway.All.SendAsync("note", "all");

        Assert.Equal(["one", "user", "all"], await heard[0].UntilAsync(3));
        Assert.Equal(["user", "room", "others", "all"], await heard[1].UntilAsync(4));
        Assert.Equal(["where", "others", "all"], await heard[2].UntilAsync(3));
    }

    [Fact]
    public async Task A_latest_only_event_replaces_unsent_ones()
    {
        await using var site = await Site.StartAsync(_ => { });
        var heard = (await site.ConnectAsync()).Hear<Counter>("cursor");
        var padding = new string('x', 100_000);

        site.Relay.Stalled = true;
        for (var value = 1; value <= 300; value++)
        {
            await site.Gateway.All.SendAsync("cursor", new Counter(value, padding), latestKey: "ann");
        }

        site.Relay.Stalled = false;

        await Wait.UntilAsync(() => heard.LastOrDefault()?.Value == 300);
        Assert.InRange(heard.Count, 1, 200);
        Assert.Equal(heard.Select(each => each.Value).Order(), heard.Select(each => each.Value));
    }

    [Fact]
    public async Task A_call_to_an_audience_collects_each_result_or_error()
    {
        await using var site = await Site.StartAsync(_ => { });
        (await site.SignInAsync("ann")).OnCall<int, int>("double", number => number * 2);
        await site.SignInAsync("bob");

        var results = await site.Gateway.All.CallAsync<int>("double", 21);

        Assert.Equal([("ann", 42, null), ("bob", 0, 404)], results.Select(each => (each.UserId, each.Value, each.Error?.Status)));
    }

    [Fact]
    public async Task Presence_is_a_snapshot_that_follows_joining_reconnecting_and_leaving()
    {
        await using var site = await Site.StartAsync(api => api.On("rooms/{room}")
            .Post((string room, GatewayConnection me) => me.JoinAsync(room))
            .Delete((string room, GatewayConnection me) => me.LeaveAsync(room))
            .Get(async (string room, IGateway gateway) =>
                string.Join(',', (await gateway.Room(room).ListAsync()).Select(member => member.UserId).Order()))
            .Snapshot(live => live.DependsOnRoom("{room}")));
        var (ann, bob) = (await site.SignInAsync("ann"), await site.SignInAsync("bob"));
        using var seen = new Seen<string>(ann, "rooms/lobby");

        var joined = await ann.JoinAsync("rooms/lobby");
        await bob.JoinAsync("rooms/lobby");
        await seen.ReachAsync("ann,bob");
        site.Relay.Cut();
        await Wait.UntilAsync(() => site.SocketsOpened == 4 && site.Gateway.Connections.Count(each => each.Rooms.Any()) == 2);
        await seen.ReachAsync("ann,bob");

        await bob.DisposeAsync();
        await seen.ReachAsync("ann");
        joined.Dispose();
        await ann.Api("rooms/lobby").DeleteAsync();
        await Wait.UntilAsync(() => string.IsNullOrEmpty(seen.Latest.Data));
    }

    [Fact]
    public async Task Expired_credentials_get_no_events_of_their_user_or_rooms()
    {
        var clock = new Clock();
        clock.SetUtcNow(DateTimeOffset.UtcNow);
        await using var site = await Site.StartAsync(
            api => api.On("join").Post((GatewayConnection me) => me.JoinAsync("lobby")),
            options => (options.PingAfter, options.DeadAfter) = (TimeSpan.FromHours(1), TimeSpan.FromHours(2)),
            services => services.AddSingleton<TimeProvider>(clock));
        var token = Tokens.For("ann", TimeSpan.FromMinutes(10), clock);
        var client = await site.ConnectAsync(new() { Token = _ => new(token) });
        var heard = client.Hear<string>("note");
        await client.JoinAsync("join");
        await site.Gateway.User("ann").SendAsync("note", "in time");

        clock.Advance(TimeSpan.FromMinutes(11));
        await site.Gateway.User("ann").SendAsync("note", "user");
        await site.Gateway.Room("lobby").SendAsync("note", "room");
        await site.Gateway.Connections[0].SendAsync("note", "last");

        Assert.Equal(["in time", "last"], await heard.UntilAsync(2));
    }

    [Theory]
    [InlineData(Wire.WebSocket)]
    [InlineData(Wire.Http)]
    public async Task Outcomes_become_events_and_a_mapped_exception_has_its_code(Wire wire)
    {
        await using var site = await Site.StartAsync(
            api => api.MapPost("orders", (int count) => count < 10 ? count : throw new OverflowException("Too many."))
                .EmitOnSuccess("ordered").EmitOnFailure("failed"),
            services: services => services.AddGateway().MapException<OverflowException>(409, "out_of_stock"));
        var client = await site.SignInAsync("ann");
        var (ordered, failed) = (client.Hear<int>("ordered"), client.Hear<Failure>("failed"));
        var options = new CallOptions { Use = wire, Method = HttpMethod.Post };

        await client.FetchAsync<int>("orders?count=3", null, options);
        var error = await Assert.ThrowsAsync<GatewayStatusException>(
            () => client.FetchAsync<int>("orders?count=30", null, options));

        Assert.Equal((409, "out_of_stock", "Too many."), (error.Status, error.Code, error.Problem.Detail));
        Assert.Equal([3], await ordered.UntilAsync(1));
        Assert.Equal([new Failure(409, "out_of_stock")], await failed.UntilAsync(1));
    }

    private sealed record Failure(int Status, string Code);
}
