namespace Twinwire.Tests.Idempotency;

public sealed class ReplayTests
{
    public static readonly TheoryData<string> Wires = ["http", "ws"];

    public static readonly MatrixTheoryData<string, string> WirePairs = new(["http", "ws"], ["http", "ws"]);

    [Theory]
    [MemberData(nameof(WirePairs))]
    public async Task A_repeat_gets_the_status_headers_and_body_of_the_first(string first, string second)
    {
        await using var shop = await Shop.StartAsync();
        var write = new Write("orders?note=a b&city=Köln", Body: new { item = "milk" });

        Assert.Equal(Reply.Created(1), await shop.SendAsync(first, write));
        Assert.Equal(Reply.Created(1).Replayed(), await shop.SendAsync(second, write));
        Assert.Equal(Reply.Created(2), await shop.SendAsync(second, write with { Key = "other" }));
    }

    [Theory]
    [InlineData("PUT", 1)]
    [InlineData("PATCH", 1)]
    [InlineData("DELETE", 1)]
    [InlineData("GET", 2)]
    public async Task Only_writes_are_keyed(string method, int runs)
    {
        await using var shop = await Shop.StartAsync();

        await shop.SendAsync("http", new(Method: method));
        await shop.SendAsync("ws", new(Method: method));

        Assert.Equal(runs, shop.Runs);
    }

    [Fact]
    public async Task Many_repeats_at_once_wait_for_one_run()
    {
        await using var shop = await Shop.StartAsync();

        var sent = Enumerable.Range(0, 40).Select(i => Task.Run(() => shop.SendAsync(i % 2 == 0 ? "ws" : "http", new("slow"))))
            .ToArray();
        await Wait.UntilAsync(() => shop.Arrived == sent.Length);
        Assert.DoesNotContain(sent, reply => reply.IsCompleted);
        shop.Release.SetResult();

        var replies = await Task.WhenAll(sent);
        Assert.Single(replies, new Reply(200, "1"));
        Assert.Equal(39, replies.Count(reply => reply == new Reply(200, "1").Replayed()));
    }

    [Theory]
    [MemberData(nameof(Wires))]
    public async Task A_key_belongs_to_one_request(string wire)
    {
        await using var shop = await Shop.StartAsync();
        var write = new Write("orders?a=1&b=2", Body: 1);
        await shop.SendAsync(wire, write);

        Write[] others =
        [
            write with { Body = 2 }, write with { Method = "PUT" }, write with { Path = "slow?a=1&b=2" },
            write with { Path = "orders?a=1" }, write with { Path = "orders?a=1%26b=2" },
        ];
        foreach (var other in others)
        {
            Assert.Equal(Reply.Reused, await shop.SendAsync(wire, other));
        }

        Assert.Equal(Reply.Created(1).Replayed(), await shop.SendAsync(wire, write));
    }

    [Theory]
    [MemberData(nameof(Wires))]
    public async Task A_key_belongs_to_one_user_whatever_the_token(string wire)
    {
        await using var shop = await Shop.StartAsync();

        Assert.Equal(Reply.Created(1), await shop.SendAsync(wire, new() { Token = shop.Live.Token("ann") }));
        Assert.Equal(Reply.Created(2), await shop.SendAsync(wire, new() { Token = shop.Live.Token("bob") }));
        Assert.Equal(Reply.Created(3), await shop.SendAsync(wire, new()));
        Assert.Equal(Reply.Created(1).Replayed(), await shop.SendAsync(wire, new() { Token = shop.Live.Token("ann") }));
    }

    [Theory]
    [MemberData(nameof(Wires))]
    public async Task Authorization_comes_before_reserving_and_before_replaying(string wire)
    {
        await using var shop = await Shop.StartAsync((api, shop) =>
            api.On("vault").Post(shop.Run).RequireAuthorization(policy => policy.RequireRole("admin")));
        var asMember = new Write("vault") { Token = shop.Live.Token("ann") };

        Assert.Equal(403, (await shop.SendAsync(wire, asMember)).Status);
        Assert.Equal(0, shop.StoredBytes);
        Assert.Equal(new(200, "1"), await shop.SendAsync(wire, asMember with { Token = shop.Live.Token("ann", role: "admin") }));
        Assert.Equal(new(403, "Forbidden"), await shop.SendAsync(wire, asMember));
    }

    [Theory]
    [InlineData("http", 0)]
    [InlineData("http", 256)]
    [InlineData("ws", 256)]
    public async Task A_key_of_the_wrong_length_is_refused(string wire, int length)
    {
        await using var shop = await Shop.StartAsync();

        Assert.Equal(new(400, "invalid_idempotency_key"), await shop.SendAsync(wire, new(Key: new('k', length))));
        Assert.Equal(Reply.Created(1), await shop.SendAsync(wire, new(Key: new('k', 255))));
    }

    [Theory]
    [MemberData(nameof(Wires))]
    public async Task A_replay_emits_no_event(string wire)
    {
        await using var shop = await Shop.StartAsync((api, shop) =>
            api.On("loud").Post(shop.Run, post => post.EmitOnSuccess("done", (gateway, _) => gateway.All)));
        var listener = await shop.Live.ConnectAsync();

        await shop.SendAsync(wire, new("loud"));
        Assert.Equal(new Reply(200, "1").Replayed(), await shop.SendAsync(wire, new("loud")));
        await shop.SendAsync(wire, new("loud", "other"));

        Assert.Equal("1", (await listener.ReceiveAsync("event")).Body());
        Assert.Equal("2", (await listener.ReceiveAsync("event")).Body());
    }

    [Fact]
    public async Task Being_sent_to_the_socket_does_not_use_up_the_key()
    {
        await using var shop = await Shop.StartAsync((api, shop) => api.On("join").Post((GatewayConnection me) => shop.Run()));

        Assert.Equal(new(400, "socket_required"), await shop.SendAsync("http", new("join")));
        Assert.Equal(new(200, "1"), await shop.SendAsync("ws", new("join")));
        Assert.Equal(new Reply(200, "1").Replayed(), await shop.SendAsync("ws", new("join")));
    }
}
