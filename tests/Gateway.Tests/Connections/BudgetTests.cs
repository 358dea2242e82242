namespace Twinwire.Tests.Connections;

public sealed class BudgetTests
{
    private const int Budget = 1_000_000;
    private const int ChunkBytes = 50_000;
    private const int Chunks = 10;

    private readonly TaskCompletionSource _release = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int _started;
    private int _finished;

    private Task<TestApp> StartAsync() => TestApp.StartAsync(
        api =>
        {
            api.On("quick").Get(() => 1);
            api.On("hold").Post(async () =>
            {
                Interlocked.Increment(ref _started);
                await _release.Task;
            });
            api.On("large").Get(async (HttpResponse response) =>
            {
                Interlocked.Increment(ref _started);
                await _release.Task;
                for (var i = 0; i < Chunks; i++)
                {
                    await response.WriteAsync(new string('x', ChunkBytes));
                    await Task.Yield();
                }

                Interlocked.Increment(ref _finished);
            });
        },
        options => options.MaxBytesPerConnection = Budget);

    [Fact]
    public async Task Replies_to_a_client_that_does_not_read_wait_within_the_budget_and_all_arrive_later()
    {
        const int Calls = 60;
        await using var app = await StartAsync();
        using var relay = new Relay(app.Port);
        using var greedy = await RawSocket.ConnectAsync(relay.Url);
        using var other = await RawSocket.ConnectAsync(app.Url);
        for (var id = 1; id <= Calls; id++)
        {
            await greedy.SendAsync(new { id, method = "GET", path = "large" });
        }

        await Wait.UntilAsync(() => _started == Calls);
        relay.Stalled = true;
        _release.SetResult();
        await Wait.UntilAsync(() => app.HeldBytes > Budget);
        for (var i = 0; i < 100; i++)
        {
            Assert.Equal(200, (await other.CallAsync("GET", "quick")).Status());
            Assert.InRange(app.HeldBytes, 0, 3 * Budget);
        }

        Assert.InRange(_finished, 0, 10);
        relay.Stalled = false;
        for (var id = 1; id <= Calls; id++)
        {
            Assert.Equal(Chunks * ChunkBytes, (await greedy.ReceiveAsync(id)).Text()!.Length);
        }

        await Wait.UntilAsync(() => app.HeldBytes == 0);
    }

    [Fact]
    public async Task New_calls_wait_while_the_bodies_of_running_ones_fill_the_budget()
    {
        await using var app = await StartAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);
        using var other = await RawSocket.ConnectAsync(app.Url);
        var sending = Task.Run(async () =>
        {
            for (var id = 1; id <= 10; id++)
            {
                await socket.SendAsync(new { id, method = "POST", path = "hold", body = new string('x', 300_000) });
            }
        });

        await Wait.UntilAsync(() => _started == 4);
        for (var i = 0; i < 50; i++)
        {
            await other.CallAsync("GET", "quick");
        }

        Assert.Equal(4, _started);
        _release.SetResult();
        await sending.InTime();
        Assert.Equal(200, (await socket.ReceiveAsync(10)).Status());
    }

    [Theory]
    [InlineData("nonsense")]
    [InlineData("""{"type":"ping"}""")]
    public async Task Answers_to_a_client_that_only_sends_stay_within_the_budget(string frame)
    {
        await using var app = await StartAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);
        using var other = await RawSocket.ConnectAsync(app.Url);
        var bytes = System.Text.Encoding.UTF8.GetBytes(frame);
        using var stop = new CancellationTokenSource(Wait.Deadline);
        var flood = Task.Run(async () =>
        {
            for (var i = 0; i < 2_000_000; i++)
            {
                await socket.Socket.SendAsync(bytes, System.Net.WebSockets.WebSocketMessageType.Text, true, stop.Token);
            }
        });

        await Wait.UntilAsync(() => app.HeldBytes > Budget);
        for (var i = 0; i < 100; i++)
        {
            await other.CallAsync("GET", "quick");
            Assert.InRange(app.HeldBytes, 0, Budget + 10_000);
        }

        await stop.CancelAsync();
        await flood.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        socket.Dispose();
        await Wait.UntilAsync(() => app.ConnectionCount == 1);
    }
}
