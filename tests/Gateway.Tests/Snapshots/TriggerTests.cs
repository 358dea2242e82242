namespace Twinwire.Tests.Snapshots;

public sealed class TriggerTests
{
    private readonly Cell _cell = new();

    [Theory]
    [InlineData(204, true)]
    [InlineData(303, true)]
    [InlineData(400, false)]
    [InlineData(409, false)]
    [InlineData(503, true)]
    [InlineData(0, true)]
    public async Task Every_write_triggers_unless_it_was_refused(int status, bool expected)
    {
        await using var live = await Live.StartAsync(api => api.On("n").Get(_cell.ReadAsync).Snapshot().Post(() =>
        {
            _cell.Raise();
            return status == 0 ? throw new InvalidOperationException("After the commit.") : Results.StatusCode(status);
        }));
        var socket = await live.WatchAsync("n");

        await socket.CallAsync("POST", "n");
        Assert.Equal(expected ? [1] : [], (await socket.SettleAsync()).Select(LiveFrames.Number));

        await live.Http.PostAsync("n", null);
        await (expected ? socket.ReachAsync(2) : Task.CompletedTask);
        Assert.Empty(await socket.SettleAsync());
    }

    [Fact]
    public async Task A_write_without_an_id_triggers()
    {
        await using var live = await Live.StartAsync(api => api.On("n").Get(_cell.ReadAsync).Post(_cell.Raise).Snapshot());
        var socket = await live.WatchAsync("n");

        await socket.SendAsync(new { method = "POST", path = "n" });

        Assert.Equal(1, (await socket.ReceiveAsync(1)).Number());
    }

    [Fact]
    public async Task A_write_that_is_cancelled_after_its_commit_triggers()
    {
        await using var live = await Live.StartAsync(api => api.On("n").Get(_cell.ReadAsync).Snapshot()
            .Post((CancellationToken aborted) => Task.Delay(_cell.Raise() * Wait.Deadline * 2, aborted)));
        var socket = await live.WatchAsync("n");

        await socket.SendAsync(new { id = 2, method = "POST", path = "n" });
        await Wait.UntilAsync(() => _cell.Value == 1);
        await socket.SendAsync(new { type = "cancel", id = 2 });

        Assert.Equal(1, (await socket.ReceiveAsync(1)).Number());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task The_trigger_waits_for_a_commit_made_by_middleware(bool overHttp)
    {
        var transaction = new Cell();
        var commit = transaction.Pause();
        await using var live = await Live.StartAsync(
            api => api.On("n").Get(_cell.ReadAsync).Post(() => "staged").Snapshot(),
            pipeline: app => app.Use(async (context, next) =>
            {
                await next(context);
                if (context.Request.Method == "POST")
                {
                    await transaction.ReadAsync();
                    _cell.Raise();
                }
            }));
        var (watcher, writer) = (await live.WatchAsync("n"), await live.ConnectAsync());

        Task write = overHttp ? live.Http.PostAsync("n", null) : writer.CallAsync("POST", "n");
        await transaction.ReadsReachAsync(1);
        await watcher.SettleAsync();
        Assert.Equal(1, _cell.Reads);
        commit();

        Assert.Equal(1, (await watcher.ReceiveAsync(1)).Number());
        await write;
    }

    [Theory]
    [InlineData("/api/todos/7", true)]
    [InlineData("todos/7", true)]
    [InlineData("https://example.test/API/todos/%37?x=1", true)]
    [InlineData("/api/todos/8", false)]
    [InlineData("/other/todos/7", false)]
    [InlineData("http://[", false)]
    public async Task A_201_triggers_its_location(string location, bool expected)
    {
        await using var live = await Live.StartAsync(api =>
        {
            api.On("todos/{id}").Get(() => _cell.Value == 0 ? Results.NotFound() : Results.Ok(_cell.Value)).Snapshot();
            api.On("todos").Post(() => Results.Created(location, _cell.Raise()));
        });
        var socket = await live.WatchAsync("todos/7");

        Assert.Equal(201, (await socket.CallAsync("POST", "todos")).Status());

        Assert.Equal(expected ? [1] : [], (await socket.SettleAsync()).Select(LiveFrames.Number));
    }

    [Theory]
    [InlineData("n/adds/2", new[] { 1, 2 })]
    [InlineData("n/adds/3", new[] { 1 })]
    [InlineData("n/silent", new int[0])]
    [InlineData("n/only/2", new[] { 2 })]
    public async Task An_endpoint_adds_topics_or_opts_out(string written, int[] refreshed)
    {
        await using var live = await Live.StartAsync(api =>
        {
            api.On("n").Get(_cell.ReadAsync).Snapshot();
            api.On("other/{id}").Get(_cell.ReadAsync).Snapshot();
            api.On("n/adds/{id}").Post(_cell.Raise).WithTriggers("other/{id}");
            api.On("n/silent").Post(_cell.Raise).DisableAutomaticTriggers();
            api.MapPost("n/only/{id}", [DisableAutomaticTriggers, Triggers("other/{id}")] () => _cell.Raise());
        });
        var socket = await live.WatchAsync("n");
        await socket.SubscribeAsync(2, "other/2");

        await socket.CallAsync("POST", written);

        Assert.Equal(refreshed, (await socket.SettleAsync()).Select(LiveFrames.Id).Order());
    }

    [Fact]
    public async Task Topics_are_the_same_with_and_without_a_path_base()
    {
        await using var live = await Live.StartAsync(
            api => api.On("n").Get(_cell.ReadAsync).Post(_cell.Raise).Snapshot(),
            pipeline: app => app.UsePathBase("/app").UseRouting().UseAuthorization());
        using var socket = await RawSocket.ConnectAsync(new Uri(live.App.Url, "/app/api"));
        await socket.SubscribeAsync(1, "n");

        await live.Http.PostAsync("n", null);

        Assert.Equal(1, (await socket.ReceiveAsync(1)).Number());
    }
}
