namespace Twinwire.Tests.Idempotency;

public sealed class FailureTests
{
    public static readonly MatrixTheoryData<string, string> Failures =
        new(["http", "ws"], ["unavailable", "empty", "throws", "mapped", "commit"]);

    [Theory]
    [MemberData(nameof(Failures))]
    public async Task A_failure_is_replayed_and_not_run_again(string wire, string kind)
    {
        await using var shop = await Shop.StartAsync(
            (api, shop) => api.On("fail").Post(() => (shop.Run(), kind) switch
            {
                (_, "unavailable") => Results.Problem(statusCode: 503, title: "Later"),
                (_, "empty") => Results.StatusCode(502),
                (_, "throws") => throw new InvalidOperationException(),
                (_, "mapped") => throw new TimeoutException(),
                _ => Results.NoContent(),
            }),
            services: services => services.AddGateway().MapException<TimeoutException>(504, "late"),
            pipeline: app => app.UseWhen(context => kind == "commit", branch => branch.Use(async (context, next) =>
            {
                await next(context);
                _ = context.Response.StatusCode == 204 ? throw new InvalidOperationException("The commit failed.") : 0;
            })));

        var first = await shop.SendAsync(wire, new("fail"));

        Assert.InRange(first.Status, 500, 504);
        Assert.Equal(first.Replayed(), await shop.SendAsync(wire, new("fail")));
        Assert.Equal(1, shop.Runs);
    }

    [Theory]
    [InlineData("http")]
    [InlineData("ws")]
    public async Task An_error_page_chooses_the_status_that_is_replayed(string wire)
    {
        await using var shop = await Shop.StartAsync(
            (api, shop) => api.On("fail").Post(int () => throw new InvalidOperationException($"{shop.Run()}")),
            pipeline: app =>
            {
                app.UseExceptionHandler("/error");
                app.Map("/error", () => Results.Problem(statusCode: 503));
            });
        var write = new Write("fail") { Resend = (await shop.OpenAsync()).Mark };

        Assert.Equal(new(503, "Service Unavailable", "ran"), await shop.SendAsync(wire, write));
        Assert.Equal(new(503, "Service Unavailable", "replayed"), await shop.SendAsync(wire, write));
        Assert.Equal(1, shop.Runs);
    }

    [Theory]
    [InlineData("http")]
    [InlineData("ws")]
    public async Task Middleware_may_retry_its_own_request_and_the_last_try_is_replayed(string wire)
    {
        await using var shop = await Shop.StartAsync(
            (api, shop) => api.On("flaky").Post(() => shop.Run() is > 1 and var run ? run : throw new TimeoutException()),
            pipeline: app => app.Use(async (context, next) =>
            {
                try
                {
                    await next(context);
                }
                catch (TimeoutException)
                {
                    await next(context);
                }
            }));

        Assert.Equal(new(200, "2"), await shop.SendAsync(wire, new("flaky")));
        Assert.Equal(new(200, "2", "replayed"), await shop.SendAsync(wire, new("flaky")));
    }

    [Fact]
    public async Task A_dropped_socket_does_not_cancel_a_keyed_write()
    {
        await using var shop = await Shop.StartAsync();
        var (socket, mark) = await shop.OpenAsync();
        await new Write("slow").StartAsync(socket);
        await Wait.UntilAsync(() => shop.Runs == 1);

        socket.Dispose();
        await Wait.UntilAsync(() => shop.Live.App.Gateway.Totals.Connections == 0);
        shop.Release.SetResult();

        Assert.Equal(new(200, "1", "replayed"), await shop.SendAsync("ws", new("slow") { Resend = mark }));
    }

    [Fact]
    public async Task A_dropped_http_link_does_not_cancel_a_keyed_write()
    {
        CancellationToken? link = null;
        await using var shop = await Shop.StartAsync(pipeline: app => app.Use((context, next) =>
        {
            link ??= context.RequestAborted;
            return next(context);
        }));
        using var drop = new CancellationTokenSource();
        var first = shop.SendAsync(new("slow"), content: null, drop.Token);
        await Wait.UntilAsync(() => shop.Runs == 1);

        await drop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => first);
        await Wait.UntilAsync(() => link!.Value.IsCancellationRequested);
        shop.Release.SetResult();

        Assert.Equal(new(200, "1", "replayed"), await shop.SendAsync("http", new("slow") { Resend = "http" }));
    }

    [Fact]
    public async Task Cancel_stops_a_keyed_write_and_leaves_its_outcome_unknown()
    {
        await using var shop = await Shop.StartAsync();
        var (socket, _) = await shop.OpenAsync();
        await new Write("slow").StartAsync(socket);
        await Wait.UntilAsync(() => shop.Runs == 1);

        await socket.SendAsync(new { type = "cancel", id = 1 });
        await Wait.UntilAsync(() => shop.Left == 1);

        Assert.Equal(Reply.Unknown, await shop.SendAsync("ws", new("slow")));
        Assert.Equal(1, shop.Runs);
    }

    [Fact]
    public async Task Cancelling_a_repeat_leaves_the_write_running()
    {
        await using var shop = await Shop.StartAsync();
        var first = shop.SendAsync("http", new("slow"));
        await Wait.UntilAsync(() => shop.Runs == 1);
        var (socket, _) = await shop.OpenAsync();
        await new Write("slow").StartAsync(socket);
        await Wait.UntilAsync(() => shop.Arrived == 2);

        await socket.SendAsync(new { type = "cancel", id = 1 });
        await Wait.UntilAsync(() => shop.Left == 1);
        shop.Release.SetResult();

        Assert.Equal(new(200, "1"), await first);
    }
}
