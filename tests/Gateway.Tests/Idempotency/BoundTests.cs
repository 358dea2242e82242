namespace Twinwire.Tests.Idempotency;

public sealed class BoundTests
{
    private const int Limit = 16 * 1024;

    [Fact]
    public async Task A_key_is_kept_for_the_retention_and_then_nothing_is()
    {
        await using var shop = await Shop.StartAsync(options: gateway => gateway.IdempotencyRetention = TimeSpan.FromMinutes(1));
        var (socket, mark) = await shop.OpenAsync();
        await new Write().OnAsync(socket);

        shop.Live.Clock.Advance(TimeSpan.FromSeconds(59));
        Assert.Equal(Reply.Created(1).Replayed(), await shop.SendAsync("http", new()));
        shop.Live.Clock.Advance(TimeSpan.FromSeconds(1));

        Assert.Equal(0, shop.StoredBytes);
        Assert.Equal(Reply.Unknown, await shop.SendAsync("http", new() { Resend = mark }));
        Assert.Equal(Reply.Created(2), await shop.SendAsync("http", new()));
    }

    [Fact]
    public async Task After_eviction_only_a_write_sent_since_can_be_vouched_for()
    {
        await using var shop = await StartSmallAsync();
        var (socket, mark) = await shop.OpenAsync();
        await new Write().OnAsync(socket);

        await FloodAsync(shop, socket);

        Assert.Equal(Reply.Unknown, await shop.SendAsync("http", new() { Resend = mark }));
        shop.Live.Clock.Advance(TimeSpan.FromSeconds(1));
        var later = new Write(Key: "later") { Resend = mark.Replace(";0", ";1000") };
        Assert.Equal(Reply.Created(52, "ran"), await shop.SendAsync("http", later));
    }

    [Fact]
    public async Task Eviction_spares_a_running_write()
    {
        await using var shop = await StartSmallAsync();
        var (socket, _) = await shop.OpenAsync();
        await new Write("slow").StartAsync(socket);
        await Wait.UntilAsync(() => shop.Runs == 1);

        await FloodAsync(shop, socket);
        shop.Release.SetResult();

        Assert.Equal(new(200, "1", "replayed"), await shop.SendAsync("http", new("slow")));
    }

    [Fact]
    public async Task Eviction_spares_the_key_of_a_resend_whose_first_attempt_may_still_arrive()
    {
        await using var shop = await StartSmallAsync();
        var (socket, mark) = await shop.OpenAsync();
        await shop.SendAsync("http", new() { Resend = mark });

        await FloodAsync(shop, socket);

        Assert.Equal(Reply.Unknown, await new Write().OnAsync(socket));
        Assert.Equal(51, shop.Runs);
    }

    [Fact]
    public async Task Resends_cannot_outgrow_the_store_and_are_forgotten_in_time()
    {
        await using var shop = await Shop.StartAsync(options: gateway =>
            (gateway.MaxIdempotencyBytes, gateway.IdempotencyRetention, gateway.PingAfter, gateway.DeadAfter) =
            (Limit, TimeSpan.FromMinutes(1), TimeSpan.FromSeconds(15), TimeSpan.FromSeconds(45)));
        var (socket, mark) = await shop.OpenAsync();

        for (var i = 0; i < 100; i++)
        {
            await new Write(Key: $"{i}") { Resend = mark }.OnAsync(socket);
            Assert.InRange(shop.StoredBytes, 1, Limit);
        }

        shop.Live.Clock.Advance(TimeSpan.FromSeconds(91));
        Assert.Equal(0, shop.StoredBytes);
    }

    [Theory]
    [InlineData("http")]
    [InlineData("ws")]
    public async Task A_reply_too_large_to_keep_is_delivered_once_and_never_run_again(string wire)
    {
        await using var shop = await StartSmallAsync();
        var (fits, tooLarge) = (new Write($"text/{(Limit / 16) - 2}", "fits"), new Write($"text/{(Limit / 16) - 1}"));

        Assert.Equal((await shop.SendAsync(wire, fits)).Replayed(), await shop.SendAsync(wire, fits));
        Assert.Equal(new(200, "2"), await shop.SendAsync(wire, tooLarge));
        Assert.Equal(Reply.Unknown, await shop.SendAsync(wire, tooLarge));
    }

    private static Task<Shop> StartSmallAsync() => Shop.StartAsync(options: gateway => gateway.MaxIdempotencyBytes = Limit);

    private static async Task FloodAsync(Shop shop, RawSocket socket)
    {
        for (var i = 0; i < 50; i++)
        {
            Assert.Equal(201, (await new Write(Key: $"flood {i}").OnAsync(socket)).Status);
            Assert.InRange(shop.StoredBytes, 1, Limit);
        }
    }
}
