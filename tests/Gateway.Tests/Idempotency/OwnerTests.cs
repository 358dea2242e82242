namespace Twinwire.Tests.Idempotency;

public sealed class OwnerTests
{
    private static async Task<Reply> PostAsync(Shop shop, string path, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, path) { Headers = { { "Idempotency-Key", "k" } } };
        foreach (var (name, value) in headers)
        {
            request.Headers.Add(name, value);
        }

        using var response = await shop.Live.Http.SendAsync(request);
        return await Reply.OfAsync(response);
    }

    [Fact]
    public async Task A_key_belongs_to_the_header_that_a_filter_checks()
    {
        await using var shop = await Shop.StartAsync((api, owner) => api.On("guarded")
            .Use(async (call, next) =>
                call.HttpContext.Request.Headers["X-Api-Key"] == "right" ? await next(call) : Results.Unauthorized())
            .Post(owner.Run));

        Assert.Equal(401, (await PostAsync(shop, "guarded", ("X-Api-Key", "wrong"))).Status);
        Assert.Equal(new Reply(200, "1"), await PostAsync(shop, "guarded", ("X-Api-Key", "right")));
        Assert.Equal(401, (await PostAsync(shop, "guarded")).Status);
        Assert.Equal(
            new Reply(200, "1").Replayed(), await PostAsync(shop, "guarded", ("x-api-key", "right"), ("X-Request-Id", "2")));
    }

    [Theory]
    [InlineData("orders?a=1%26b=2", "a.test", false)]
    [InlineData("orders?a=1&b=2", "b.test", false)]
    [InlineData("orders?a=%31&b=2", "A.test:8080", true)]
    public async Task A_request_is_known_by_its_host_name_and_its_query_values(string path, string host, bool isSame)
    {
        await using var shop = await Shop.StartAsync();
        await PostAsync(shop, "orders?a=1&b=2", ("Host", "a.test"));

        Assert.Equal(isSame ? Reply.Created(1, "replayed") : Reply.Reused, await PostAsync(shop, path, ("Host", host)));
    }

    [Theory]
    [InlineData("ws")]
    [InlineData("http")]
    public async Task A_write_whose_caller_stays_away_is_cancelled_in_the_end(string wire)
    {
        await using var shop = await Shop.StartAsync(options: options => options.AbandonedWriteTimeout = TimeSpan.FromSeconds(5));
        using var gone = new CancellationTokenSource();
        var (socket, _) = await shop.OpenAsync();
        var write = new Write("slow");
        var sending = wire == "ws" ? write.StartAsync(socket) : shop.SendAsync(write, null, gone.Token);
        await Wait.UntilAsync(() => shop.Runs == 1);

        socket.Dispose();
        await gone.CancelAsync();
        await Record.ExceptionAsync(() => sending);

        // The server notices the lost link in its own time, so the clock is moved on until it has.
        await Wait.UntilAsync(() =>
        {
            shop.Live.Clock.Advance(TimeSpan.FromSeconds(1));
            return shop.Left == 1;
        });
        Assert.Equal((Reply.Unknown, 1), (await shop.SendAsync("http", write), shop.Runs));
    }
}
