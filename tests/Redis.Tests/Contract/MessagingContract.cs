namespace Twinwire.Redis.Tests.Contract;

public sealed class MessagingInMemory() : MessagingContract(onRedis: false);

public sealed class MessagingOnRedis() : MessagingContract(onRedis: true);

public abstract class MessagingContract(bool onRedis) : Cluster(onRedis)
{
    [Fact]
    public async Task Each_audience_reaches_its_members_once()
    {
        var ann = await A.ConnectAsync("ann", "lobby");
        var annAgain = await B.ConnectAsync("ann");
        var bob = await A.ConnectAsync("bob");
        var eve = await B.ConnectAsync("eve", "lobby");

        await B.Gateway.Room("lobby").SendAsync("room");
        await B.Gateway.Room("Lobby").SendAsync("other-room");
        await B.Gateway.Room("lobby").Except(A.Gateway.FindConnection(ann.Id)).SendAsync("not-ann");
        await B.Gateway.User("ann").SendAsync("user");
        await B.Gateway.Connection(bob.Id).SendAsync("connection");
        await B.Gateway.Connection("no.1.body").SendAsync("nobody");
        await B.Gateway.All.SendAsync("end");

        Assert.Equal("room user", await ann.EventsAsync());
        Assert.Equal("user", await annAgain.EventsAsync());
        Assert.Equal("connection", await bob.EventsAsync());
        Assert.Equal("room not-ann", await eve.EventsAsync());
    }

    [Fact]
    public async Task One_senders_events_arrive_in_order_across_audiences()
    {
        var ann = await A.ConnectAsync("ann", "lobby");
        Audience[] audiences = [B.Gateway.All, B.Gateway.Room("lobby"), B.Gateway.User("ann"), B.Gateway.Connection(ann.Id)];

        await Task.WhenAll(Enumerable.Range(0, 1000).Select(i => audiences[i % 4].SendAsync("n", i)));

        for (var i = 0; i < 1000; i++)
        {
            Assert.Equal($"{i}", (await ann.Socket.ReceiveAsync("event")).Body());
        }
    }

    [Fact]
    public async Task A_latest_only_event_replaces_an_unsent_one()
    {
        using var slow = new Relay(A.App.Port);
        var ann = await A.ConnectAsync("ann", through: slow.Url);
        var filler = new string('x', 100_000);

        slow.Stalled = true;
        for (var i = 1; i <= 200; i++)
        {
            await B.Gateway.User("ann").SendAsync("cursor", new { i, filler }, latestKey: "bob");
        }

        await B.Gateway.User("ann").ListAsync();
        slow.Stalled = false;

        await ann.Socket.ReceiveAsync(message => (int?)message["body"]?["i"] == 200);
        Assert.InRange(ann.Socket.Frames.Count, 2, 150);
    }

    [Fact]
    public async Task Presence_is_a_snapshot_in_order_of_joining()
    {
        var watcher = await A.WatchAsync("members/lobby");

        var bob = await B.ConnectAsync("bob", "lobby");
        await watcher.ReachAsync("""["bob"]""");
        await A.ConnectAsync("ann", "lobby");
        await B.ConnectAsync("eve", "lobby");
        await watcher.ReachAsync("""["bob","ann","eve"]""");
        Assert.Equal(["bob", "ann", "eve"], (await B.Gateway.Room("lobby").ListAsync()).Select(member => $"{member.Info}"));

        bob.Socket.Dispose();
        await watcher.ReachAsync("""["ann","eve"]""");
    }

    [Fact]
    public async Task A_call_collects_each_clients_value_or_error()
    {
        Client[] jury =
            [await A.ConnectAsync("ann", "jury"), await B.ConnectAsync("bob", "jury"), await A.ConnectAsync("eve", "jury")];
        var leaving = await A.ConnectAsync("joe", "jury");

        var voting = B.Gateway.Room("jury").CallAsync<int>("vote", "guilty?", "put");
        foreach (var (client, status, body) in jury.Zip([200, 200, 403], new object[] { 7, 8, new { code = "biased" } }))
        {
            var call = await client.NextCallAsync();
            Assert.Equal("PUT vote guilty?", $"{call["method"]} {call["path"]} {call.Text()}");
            await client.Socket.SendAsync(new { id = call["id"], status, body });
        }

        await leaving.NextCallAsync();
        leaving.Socket.Dispose();

        var votes = await voting.InTime();
        Assert.Equal(
            ["ann 7 ", "bob 8 ", "eve 0 Status", "joe 0 Disconnected"],
            votes.Select(vote => $"{vote.UserId} {vote.Value} {vote.Error?.Failure}"));
        Assert.Equal((403, """{"code":"biased"}"""), (votes[2].Error!.Status, $"{votes[2].Error!.Problem}"));
    }

    [Fact]
    public async Task A_call_that_is_cancelled_tells_the_client()
    {
        var ann = await A.ConnectAsync();
        using var stop = new CancellationTokenSource();
        var calling = B.Gateway.Connection(ann.Id)
            .CallAsync<int>("ask", timeout: TimeSpan.FromHours(1), cancellationToken: stop.Token);
        var call = await ann.NextCallAsync();

        await stop.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => calling.InTime());
        Assert.Equal($"{call["id"]}", $"{(await ann.Socket.ReceiveAsync("cancel"))["id"]}");
    }

    [Fact]
    public async Task A_call_times_out()
    {
        var ann = await A.ConnectAsync();

        var results = await B.Gateway.Connection(ann.Id).CallAsync<int>("ask", timeout: TimeSpan.FromMilliseconds(20)).InTime();

        Assert.Equal(ClientCallFailure.Timeout, Assert.Single(results).Error?.Failure);
    }

    [Fact]
    public async Task A_user_is_joined_removed_and_closed_from_anywhere()
    {
        var ann = await A.ConnectAsync("ann");

        await B.Gateway.User("ann").JoinAsync("vip", new { seat = 4 });
        await B.Gateway.Room("vip").SendAsync("inside");
        Assert.Equal("""{"seat":4}""", $"{Assert.Single(await B.Gateway.Room("vip").ListAsync()).Info}");
        await B.Gateway.User("ann").LeaveAsync("vip");
        await B.Gateway.Room("vip").SendAsync("outside");
        await B.Gateway.All.SendAsync("end");
        Assert.Equal("inside", await ann.EventsAsync());

        await B.Gateway.User("ann").CloseAsync(4000, "Banned", reconnect: false);
        Assert.False((bool?)(await ann.Socket.ReceiveAsync("bye"))["reconnect"]);
        Assert.Equal((4000, "Banned"), (await ann.Socket.ClosedAsync(), ann.Socket.Socket.CloseStatusDescription));
    }
}
