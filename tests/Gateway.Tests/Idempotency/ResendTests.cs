namespace Twinwire.Tests.Idempotency;

public sealed class ResendTests
{
    public static readonly TheoryData<string> Wires = ["http", "ws"];

    [Theory]
    [MemberData(nameof(Wires))]
    public async Task It_runs_if_the_first_attempt_has_not_arrived_and_that_then_does_not(string wire)
    {
        await using var shop = await Shop.StartAsync();
        var (socket, mark) = await shop.OpenAsync();

        Assert.Equal(Reply.Created(1, "ran"), await shop.SendAsync(wire, new() { Resend = mark }));
        Assert.Equal(Reply.Created(1).Replayed(), await shop.SendAsync(wire, new() { Resend = mark }));
        Assert.Equal(Reply.Created(1).Replayed(), await new Write().OnAsync(socket));
    }

    [Fact]
    public async Task Racing_its_first_attempt_it_runs_once()
    {
        await using var shop = await Shop.StartAsync();
        var (first, mark) = await shop.OpenAsync();
        var (second, _) = await shop.OpenAsync();

        for (var number = 1; number <= 100; number++)
        {
            var write = new Write(Key: $"{number}");
            var replies = await Task.WhenAll(write.OnAsync(first), (write with { Resend = mark }).OnAsync(second));
            Assert.All(replies, reply => Assert.Equal(Reply.Created(number), reply with { Mark = null }));
        }
    }

    [Theory]
    [MemberData(nameof(Wires))]
    public async Task A_restarted_server_or_another_one_cannot_tell(string wire)
    {
        await using var first = await Shop.StartAsync();
        var (socket, mark) = await first.OpenAsync();
        await new Write().OnAsync(socket);
        await using var other = await Shop.StartAsync();

        Assert.Equal(Reply.Unknown, await other.SendAsync(wire, new() { Resend = mark }));
        await first.DisposeAsync();
        await using var restarted = await Shop.StartAsync();
        Assert.Equal(Reply.Unknown, await restarted.SendAsync(wire, new() { Resend = mark }));

        Assert.Equal(0, other.Runs + restarted.Runs);
    }

    [Theory]
    [InlineData("http")]
    [InlineData("nonsense;5")]
    [InlineData("a.99999999999999999999.b;5")]
    [InlineData("{0};-1")]
    [InlineData("{0};1.5")]
    [InlineData("{0}")]
    public async Task Without_a_socket_to_vouch_for_it_it_is_only_ever_replayed(string format)
    {
        await using var shop = await Shop.StartAsync();
        var resend = new Write { Resend = format.Replace("{0}", (await shop.OpenAsync()).Mark.Split(';')[0]) };

        Assert.Equal(Reply.Unknown, await shop.SendAsync("ws", resend));
        Assert.Equal(Reply.Created(1), await shop.SendAsync("http", new()));
        Assert.Equal(Reply.Created(1).Replayed(), await shop.SendAsync("ws", resend));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Changed_credentials_do_not_make_it_a_second_write(bool firstAttemptIsLate)
    {
        await using var shop = await Shop.StartAsync(options: gateway => gateway.UserId = _ => null);
        var (socket, mark) = await shop.OpenAsync(shop.Live.Token("ann"));
        Func<Task<Reply>>[] attempts =
        [
            () => new Write().OnAsync(socket),
            () => shop.SendAsync("http", new() { Resend = mark, Token = shop.Live.Token("ann") }),
        ];

        Assert.Equal(201, (await attempts[firstAttemptIsLate ? 1 : 0]()).Status);
        Assert.Equal(Reply.Unknown, await attempts[firstAttemptIsLate ? 0 : 1]());
        Assert.Equal(1, shop.Runs);
    }

    [Fact]
    public async Task Another_callers_use_of_the_same_key_is_no_obstacle()
    {
        await using var shop = await Shop.StartAsync();
        var ann = shop.Live.Token("ann");
        await shop.SendAsync("ws", new() { Token = shop.Live.Token("bob") });

        Assert.Equal(
            Reply.Created(2, "ran"),
            await shop.SendAsync("ws", new() { Token = ann, Resend = (await shop.OpenAsync(ann)).Mark }));
        Assert.Equal(Reply.Created(3), await shop.SendAsync("ws", new() { Token = shop.Live.Token("eve") }));
    }
}
