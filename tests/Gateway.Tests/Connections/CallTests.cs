using System.Collections.Concurrent;
using System.Net.WebSockets;

namespace Twinwire.Tests.Connections;

public sealed class CallTests
{
    private readonly TaskCompletionSource _release = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ConcurrentQueue<int> _ran = new();
    private int _started;
    private int _cancelled;

    private Task<TestApp> StartAsync(Action<GatewayOptions>? options = null) => TestApp.StartAsync(
        api =>
        {
            api.On("quick").Get(() => 1).Snapshot();
            api.On("slow").Any(async (CancellationToken token) =>
            {
                using var counting = token.Register(() => Interlocked.Increment(ref _cancelled));
                Interlocked.Increment(ref _started);
                await _release.Task;
                return 2;
            });
            api.On("note/{n:int}").Post(async (int n) =>
            {
                await Task.Delay(n % 3);
                _ran.Enqueue(n);
            });
            api.On("text/{length:int}").Any((int length) => new string('x', length));
            api.On("bytes").Any(() => Results.Bytes([0xFF, 0x00]));
        },
        options);

    [Fact]
    public async Task Calls_with_an_id_run_concurrently()
    {
        await using var app = await StartAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);

        await socket.SendAsync(new { id = 1, method = "GET", path = "slow" });
        Assert.Equal("1", (await socket.CallAsync("GET", "quick")).Body());
        _release.SetResult();

        Assert.Equal("2", (await socket.ReceiveAsync(1)).Body());
    }

    [Fact]
    public async Task Calls_without_an_id_run_in_order_without_a_reply_even_after_the_socket_closes()
    {
        await using var app = await StartAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);

        await socket.SendAsync(new { method = "GET", path = "quick" });
        await socket.SendAsync(new { method = "POST", path = "slow" });
        for (var n = 0; n < 100; n++)
        {
            await socket.SendAsync(new { method = "POST", path = $"note/{n}" });
        }

        await Wait.UntilAsync(() => _started == 1);
        Assert.Empty(await socket.DrainAsync());
        await socket.Socket.CloseAsync(WebSocketCloseStatus.NormalClosure, "", default).InTime();
        Assert.Empty(_ran);
        _release.SetResult();

        await Wait.UntilAsync(() => _ran.Count == 100);
        Assert.Equal(Enumerable.Range(0, 100), _ran);
        Assert.Equal(0, _cancelled);
    }

    [Fact]
    public async Task Calls_without_an_id_that_outgrow_the_budget_close_the_socket_and_those_accepted_still_run()
    {
        await using var app = await StartAsync(options => options.MaxBytesPerConnection = 50_000);
        using var socket = await RawSocket.ConnectAsync(app.Url);

        await socket.SendAsync(new { method = "POST", path = "slow" });
        for (var n = 0; n < 100; n++)
        {
            await socket.SendAsync(new { method = "POST", path = $"note/{n}" });
        }

        Assert.Equal(4429, await socket.ClosedAsync());
        _release.SetResult();
        await Wait.UntilAsync(() => app.ConnectionCount == 0);
        Assert.InRange(_ran.Count, 10, 99);
        Assert.Equal(Enumerable.Range(0, _ran.Count), _ran);
    }

    [Fact]
    public async Task Cancelling_fires_the_token_of_that_call_alone_and_it_gets_no_reply()
    {
        await using var app = await StartAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);
        await socket.SendAsync(new { id = 1, method = "GET", path = "slow" });
        await socket.SendAsync(new { id = 2, method = "GET", path = "slow" });
        await Wait.UntilAsync(() => _started == 2);

        await socket.SendAsync(new { type = "cancel", id = 1 });
        await Wait.UntilAsync(() => _cancelled == 1);
        _release.SetResult();

        Assert.Equal(200, (await socket.ReceiveAsync(2)).Status());
        await Wait.UntilAsync(() => app.HeldBytes == 0);
        Assert.Empty(await socket.DrainAsync());
        Assert.Equal(1, _cancelled);
    }

    [Fact]
    public async Task A_cut_link_fires_the_tokens_of_its_calls_and_frees_the_connection()
    {
        await using var app = await StartAsync();
        using var relay = new Relay(app.Port);
        using var socket = await RawSocket.ConnectAsync(relay.Url);
        await socket.SubscribeAsync(2, "quick");
        await socket.SendAsync(new { id = 1, method = "GET", path = "slow" });
        await Wait.UntilAsync(() => _started == 1);

        relay.Cut();

        await Wait.UntilAsync(() => _cancelled == 1 && app.ConnectionCount == 0);
        Assert.Equal(0, app.SubscriptionCount);
        Assert.Empty(app.Logs.Errors);
    }

    [Fact]
    public async Task Calls_past_the_limit_get_429_and_a_cancelled_one_counts_until_its_handler_returns()
    {
        await using var app = await StartAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);
        for (var id = 1; id <= 256; id++)
        {
            await socket.SendAsync(new { id, method = "GET", path = "slow" });
        }

        await Wait.UntilAsync(() => _started == 256);
        await socket.SendAsync(new { type = "cancel", id = 1 });
        var refused = await socket.CallAsync("GET", "quick");

        Assert.Equal((429, "MaxCallsPerConnection"), (refused.Status(), refused.Problem("limit")));
        await Wait.UntilAsync(() => _cancelled == 1);
        _release.SetResult();
        await socket.ReceiveAsync(256);
        Assert.Equal(200, (await socket.CallAsync("GET", "quick")).Status());
    }

    [Fact]
    public async Task An_id_in_use_is_refused_and_can_be_used_again_after_its_reply()
    {
        await using var app = await StartAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);
        await socket.SendAsync(new { id = 1, method = "GET", path = "slow" });

        await socket.SendAsync(new { id = 1, method = "GET", path = "quick" });
        Assert.Equal("duplicate_id", (await socket.ReceiveAsync(1)).Problem());
        _release.SetResult();
        Assert.Equal("2", (await socket.ReceiveAsync(1)).Body());

        await socket.SendAsync(new { id = 1, method = "GET", path = "quick" });
        Assert.Equal("1", (await socket.ReceiveAsync(1)).Body());
    }

    [Theory]
    [InlineData("GET", "text/1000", true, null, "body")]
    [InlineData("GET", "text/1001", true, null, "fetch")]
    [InlineData("GET", "text/9000", true, null, "fetch")]
    [InlineData("GET", "bytes", true, null, "fetch")]
    [InlineData("GET", "text/1001", true, false, "body")]
    [InlineData("GET", "text/5000", false, null, "body")]
    [InlineData("GET", "text/5001", false, null, "too large")]
    [InlineData("GET", "bytes", false, null, "body")]
    [InlineData("POST", "text/5000", true, null, "body")]
    [InlineData("POST", "text/5001", true, null, "too large")]
    [InlineData("POST", "bytes", true, null, "body")]
    public async Task Only_a_read_by_a_client_that_accepts_it_is_sent_to_HTTP(
        string method, string path, bool accepts, bool? fetch, string expected)
    {
        await using var app = await StartAsync(options => (options.MaxSocketLength, options.MaxReplyBytes) = (1000, 5000));
        using var socket = await RawSocket.ConnectAsync(app.Url);
        await socket.HelloAsync(null, accepts ? ["fetch"] : []);

        await socket.SendAsync(new { id = 1, method, path, fetch });
        var reply = await socket.ReceiveAsync(1);

        Assert.Equal(expected == "too large" ? 507 : 200, reply.Status());
        Assert.Equal(expected == "fetch", reply["fetch"] is not null);
        Assert.Equal(expected == "fetch", reply["body"] is null);
        Assert.Empty(app.Logs.Errors);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Pending_replies_share_a_frame_only_for_a_client_that_accepts_batches(bool accepts)
    {
        await using var app = await StartAsync();
        using var relay = new Relay(app.Port);
        using var socket = await RawSocket.ConnectAsync(relay.Url);
        await socket.HelloAsync(null, accepts ? ["batch"] : []);

        // A reply too large for the stalled link holds the writer, so that the small ones are pending together.
        relay.BytesPerSecond = 1000;
        await socket.SendAsync(new { id = 0, method = "GET", path = "text/10000000" });
        await Wait.UntilAsync(() => relay.BytesToClient > 500);
        for (var id = 1; id <= 20; id++)
        {
            await socket.SendAsync(new { id, method = "POST", path = $"note/{id}" });
        }

        await Wait.UntilAsync(() => _ran.Count == 20);
        relay.BytesPerSecond = 0;
        for (var id = 0; id <= 20; id++)
        {
            Assert.Equal(200, (await socket.ReceiveAsync(id)).Status());
        }

        Assert.Equal(accepts, socket.Frames.Any(frame => frame.StartsWith('[')));
    }

    [Fact]
    public async Task Stopping_the_server_answers_calls_in_progress_and_then_says_going_away()
    {
        await using var app = await StartAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);
        await socket.SendAsync(new { id = 1, method = "POST", path = "slow" });
        await Wait.UntilAsync(() => _started == 1);

        app.App.Lifetime.StopApplication();
        var late = await socket.CallAsync("GET", "quick");
        _release.SetResult();

        Assert.Equal(("socket_closing", "http"), (late.Problem(), (string?)late["retry"]));
        Assert.Equal(200, (await socket.ReceiveAsync(1)).Status());
        Assert.Equal(1001, await socket.ClosedAsync());
    }
}
