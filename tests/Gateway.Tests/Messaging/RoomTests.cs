using static Twinwire.Tests.Messaging.MessagingApp;

namespace Twinwire.Tests.Messaging;

public sealed class RoomTests
{
    [Fact]
    public async Task Presence_follows_joining_leaving_expiry_and_disconnecting()
    {
        await using var app = await StartAsync();
        var (watcher, _) = await app.ConnectAsync();
        Assert.Equal("[]", (await watcher.SubscribeAsync(1, "members/lobby")).Body());

        var (bob, _) = await app.ConnectAsync("bob", "lobby");
        await ShowsAsync("""["bob"]""");
        var (alice, _) = await app.ConnectAsync("alice", "lobby", tokenSeconds: 10);
        await ShowsAsync("""["bob","alice"]""");
        await bob.CallAsync("POST", "rooms/lobby?name=Robert");
        await ShowsAsync("""["Robert","alice"]""");

        app.Time.Advance(TimeSpan.FromSeconds(10));
        await ShowsAsync("""["Robert"]""");
        await alice.SendAsync(new { type = "auth", token = app.Token("alice") });
        await ShowsAsync("""["Robert","alice"]""");

        await alice.CallAsync("DELETE", "rooms/lobby");
        await ShowsAsync("""["Robert"]""");
        bob.Dispose();
        await ShowsAsync("[]");
        Assert.Equal(0, app.Gateway.Totals.Rooms);

        async Task ShowsAsync(string members) => Assert.Equal(members, (await watcher.ReceiveAsync(1)).Body());
    }

    [Theory]
    [InlineData("*")]
    [InlineData("a?b")]
    [InlineData("100%25")]
    [InlineData("zażółć gęślą")]
    public async Task A_room_name_is_only_text_and_a_join_shows_before_its_reply(string room)
    {
        await using var app = await StartAsync(api => api.On("fixed")
            .Get(async (IGateway gateway) => (await gateway.Room(room).ListAsync()).Count)
            .Snapshot(snapshot => snapshot.DependsOnRoom(room)));
        var (socket, connection) = await app.ConnectAsync("alice");
        await socket.SubscribeAsync(1, $"members/{Uri.EscapeDataString(room)}");
        await socket.SubscribeAsync(2, "fixed");

        await socket.CallAsync("POST", $"rooms/{Uri.EscapeDataString(room)}");

        Assert.Equal([room], connection.Rooms);
        Assert.Contains("\"status\":200}", socket.Frames[^1], StringComparison.Ordinal);
        Assert.Equal(
            ["1", """["alice"]"""], (await socket.DrainAsync()).Select(message => message.Body()).Order(StringComparer.Ordinal));
    }

    [Fact]
    public async Task Rooms_are_limited_in_number_name_and_info()
    {
        await using var app = await StartAsync(options: options => options.MaxRoomsPerConnection = 2);
        var (socket, connection) = await app.ConnectAsync(room: "b");

        Assert.Equal("invalid_room", (await socket.CallAsync("POST", $"rooms/{new string('r', 257)}")).Problem());
        Assert.Equal("invalid_room", (await socket.CallAsync("POST", $"rooms/a?name={new string('n', 5000)}")).Problem());
        await socket.CallAsync("POST", "rooms/a");
        var refused = await socket.CallAsync("POST", "rooms/c");

        Assert.Equal((429, "MaxRoomsPerConnection"), (refused.Status(), refused.Problem("limit")));
        Assert.Equal(200, (await socket.CallAsync("POST", "rooms/b")).Status());
        Assert.Equal(["b", "a"], connection.Rooms);
        Assert.Empty(app.Server.Logs.Errors);
    }

    [Fact]
    public async Task An_audience_joins_and_leaves_together_and_a_closed_connection_joins_nothing()
    {
        await using var app = await StartAsync();
        var (first, firstConnection) = await app.ConnectAsync("alice");
        await app.ConnectAsync("alice", tokenSeconds: 5);

        await app.Gateway.User("alice").JoinAsync("team");
        Assert.Equal(2, (await app.Gateway.Room("team").ListAsync()).Count);

        // The expired one must leave too, or it would be back in the room once it renews.
        app.Time.Advance(TimeSpan.FromSeconds(5));
        await app.Gateway.User("alice").LeaveAsync("team");
        first.Dispose();
        await Wait.UntilAsync(() => app.Gateway.Totals.Connections == 1);
        await firstConnection.JoinAsync("team");

        Assert.Equal(0, app.Gateway.Totals.Rooms);
    }
}
