using static Twinwire.Tests.Messaging.MessagingApp;

namespace Twinwire.Tests.Messaging;

public sealed class EventTests
{
    [Fact]
    public async Task Each_audience_reaches_its_members_and_nobody_else()
    {
        await using var app = await StartAsync();
        var (alice, aliceConnection) = await app.ConnectAsync("alice", "lobby");
        var (aliceAgain, _) = await app.ConnectAsync("alice");
        var (bob, bobConnection) = await app.ConnectAsync("bob", "lobby");
        var (guest, guestConnection) = await app.ConnectAsync();
        bobConnection.SetData(new Version(2, 0));

        await app.Gateway.All.SendAsync("all");
        await app.Gateway.User("alice").SendAsync("user");
        await app.Gateway.Room("lobby").SendAsync("room");
        await app.Gateway.Room("lobby").Except(aliceConnection).SendAsync("others");
        await app.Gateway.Connection(guestConnection.Id).SendAsync("one");
        await app.Gateway.All.Where(each => each.GetData<Version>()?.Major == 2).SendAsync("data");
        await app.Gateway.All.Except(null).Where(each => each.UserId is null).SendAsync("anonymous");
        await app.Gateway.User(null).SendAsync("never");
        await app.Gateway.Room("LOBBY").SendAsync("never");

        Assert.Equal("all user room", await EventsAsync(alice));
        Assert.Equal("all user", await EventsAsync(aliceAgain));
        Assert.Equal("all room others data", await EventsAsync(bob));
        Assert.Equal("all one anonymous", await EventsAsync(guest));
        Assert.Equal(new GatewayTotals { Connections = 4, AnonymousConnections = 1, Users = 2, Rooms = 1 }, app.Gateway.Totals);
    }

    [Fact]
    public async Task Connections_compare_by_their_socket()
    {
        await using var app = await StartAsync();
        var (alice, me) = await app.ConnectAsync("alice");
        var (bob, _) = await app.ConnectAsync("bob");

        await app.Gateway.All.Where(each => each != me).SendAsync("others");
        await app.Gateway.All.Where(each => each == me).SendAsync("own");

        Assert.Equal(("own", "others"), (await EventsAsync(alice), await EventsAsync(bob)));
    }

    [Fact]
    public async Task A_token_in_the_place_of_data_is_named_as_the_mistake()
    {
        await using var app = await StartAsync();
        Func<Task>[] mistakes =
        [
            () => app.Gateway.All.SendAsync("event", CancellationToken.None),
            () => app.Gateway.All.CallAsync<int>("call", CancellationToken.None),
            () => app.Gateway.TriggerSnapshotAsync("topic", CancellationToken.None),
        ];

        await Assert.AllAsync(mistakes, async mistake => Assert.StartsWith(
            "A CancellationToken", (await Assert.ThrowsAsync<ArgumentException>(mistake)).Message, StringComparison.Ordinal));
    }

    [Fact]
    public async Task An_event_is_serialized_once_and_a_client_that_never_greets_hears_it()
    {
        await using var app = await StartAsync();
        RawSocket[] sockets = [await app.OpenAsync(), await app.OpenAsync()];
        await Wait.UntilAsync(() => app.Gateway.Connections.Count == 2);
        var body = new Counted();

        await app.Gateway.All.SendAsync("chat/\"message\"", body);

        foreach (var socket in sockets)
        {
            await socket.ReceiveAsync();
            Assert.Equal("""{"type":"event","name":"chat/\"message\"","body":{"reads":1}}""", socket.Frames.Single());
        }
    }

    [Fact]
    public async Task Events_of_concurrent_senders_all_arrive_in_order_per_sender()
    {
        await using var app = await StartAsync();
        var (socket, _) = await app.ConnectAsync();

        await Task.WhenAll(Enumerable.Range(0, 4).Select(sender => Task.Run(async () =>
        {
            for (var n = 0; n < 500; n++)
            {
                await app.Gateway.All.SendAsync($"from{sender}", n);
            }
        })));

        var bySender = (await socket.DrainAsync()).GroupBy(message => (string?)message["name"]).ToList();
        Assert.Equal(4, bySender.Count);
        Assert.All(bySender, events => Assert.Equal(Enumerable.Range(0, 500), events.Select(message => (int)message["body"]!)));
    }

    [Fact]
    public async Task A_latest_only_event_replaces_an_unsent_one_but_never_overtakes_an_ordinary_one()
    {
        await using var app = await StartAsync();
        using var relay = new Relay(app.Server.Port);
        var (socket, connection) = await app.ConnectAsync(url: relay.Url);
        relay.Stalled = true;
        await connection.SendAsync("blocker", new string('x', 10_000_000));
        await Wait.UntilAsync(() => connection.Traffic.MessagesSent == 2);

        for (var n = 1; n <= 10_000; n++)
        {
            await connection.SendAsync("cursor", $"a{n}", latestKey: "a");
            await connection.SendAsync("cursor", $"b{n}", latestKey: "b");
        }

        await connection.SendAsync("typing", "yes", latestKey: "a");
        await connection.SendAsync("chat", "hello");
        await connection.SendAsync("typing", "no", latestKey: "a");
        Assert.InRange(app.Server.HeldBytes, 1, 10_000);
        relay.Stalled = false;

        Assert.Equal(["a10000", "b10000", "hello", "no"], (await socket.DrainAsync()).Skip(1).Select(message => message.Text()));
        Assert.Equal(0, app.Server.HeldBytes);
    }

    [Fact]
    public async Task A_client_whose_events_pile_up_is_closed_and_the_others_get_them_all()
    {
        await using var app = await StartAsync(options: options => options.MaxBytesPerConnection = 500_000);
        using var relay = new Relay(app.Server.Port);
        var (slow, slowConnection) = await app.ConnectAsync(url: relay.Url);
        var (fast, _) = await app.ConnectAsync();
        relay.Stalled = true;

        for (var n = 0; n < 200; n++)
        {
            await app.Gateway.All.SendAsync("big", new string('x', 20_000));
            await fast.ReceiveAsync("event");
            Assert.InRange(app.Server.HeldBytes, 0, 600_000);
        }

        Assert.Null(app.Gateway.FindConnection(slowConnection.Id));
        relay.Stalled = false;
        Assert.Equal(4429, await slow.ClosedAsync());
    }

    [Fact]
    public async Task Expired_credentials_stop_user_and_room_events_until_they_are_renewed()
    {
        await using var app = await StartAsync();
        var (socket, connection) = await app.ConnectAsync("alice", "lobby", tokenSeconds: 10);

        app.Time.Advance(TimeSpan.FromSeconds(10));
        await SendEverywhereAsync();
        Assert.Equal("all", await EventsAsync(socket));
        Assert.Null(connection.UserId);

        await socket.SendAsync(new { type = "auth", token = app.Token("alice") });
        await socket.ReceiveAsync("auth");
        await SendEverywhereAsync();
        Assert.Equal("user room role all", await EventsAsync(socket));

        async Task SendEverywhereAsync()
        {
            await app.Gateway.User("alice").SendAsync("user");
            await app.Gateway.Room("lobby").SendAsync("room");
            await app.Gateway.All.Where(each => each.User.IsInRole("member")).SendAsync("role");
            await app.Gateway.All.SendAsync("all");
        }
    }

    private sealed class Counted
    {
        public int Reads => ++field;
    }
}
