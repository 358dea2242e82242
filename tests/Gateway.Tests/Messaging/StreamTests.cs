using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using static Twinwire.Tests.Messaging.MessagingApp;

namespace Twinwire.Tests.Messaging;

public sealed class StreamTests
{
    private readonly TaskCompletionSource _disposed = new();
    private int _made;

    internal static async IAsyncEnumerable<int> ThreeThen(bool fail)
    {
        await Task.CompletedTask;
        yield return 1;
        yield return 2;
        yield return 3;
        if (fail)
        {
            throw new KeyNotFoundException("No fourth.");
        }
    }

    private async IAsyncEnumerable<string> Endless([EnumeratorCancellation] CancellationToken cancellation = default)
    {
        try
        {
            while (true)
            {
                await Task.Yield();
                cancellation.ThrowIfCancellationRequested();
                yield return $"{Interlocked.Increment(ref _made)}".PadLeft(1000);
            }
        }
        finally
        {
            _disposed.SetResult();
        }
    }

    private Task<MessagingApp> StartWithStreamsAsync() => StartAsync(
        api =>
        {
            api.On("plain").Get((bool? fail) => ThreeThen(fail == true));
            api.On("result").Get(() => TypedResults.Ok(ThreeThen(false)));
            api.On("union").Get(async Task<Results<Ok<IAsyncEnumerable<int>>, NotFound>> () =>
            {
                await Task.Yield();
                return TypedResults.Ok(ThreeThen(false));
            });
            api.On("endless").Get(() => Endless());
            api.On("work").Post((GatewayConnection? me) =>
            {
                me?.ReportProgress(new { PercentDone = 10 });
                me?.ReportProgress(new { PercentDone = 90 });
                return "done";
            });
            api.On("keep").Post((GatewayConnection me) => me.SetData(me));
        },
        setup: gateway => gateway.MapException<KeyNotFoundException>(404, "gone").Services.AddOnlyController<StreamController>(),
        pipeline: app =>
        {
            app.MapControllers();
            app.MapGet("/api/beside", () => ThreeThen(false));
        });

    [Theory]
    [InlineData("plain")]
    [InlineData("result")]
    [InlineData("union")]
    [InlineData("stream-controller")]
    [InlineData("beside")]
    public async Task Items_are_streamed_to_a_caller_that_asks_and_are_an_array_for_others(string path)
    {
        await using var app = await StartWithStreamsAsync();
        var (socket, _) = await app.ConnectAsync();

        await socket.SendAsync(new { id = 1, method = "GET", path, stream = 3 });
        await socket.ReceiveAsync(message => message["status"] is not null);

        Assert.Equal(
            [.. Enumerable.Range(1, 3).Select(n => $$"""{"type":"item","id":1,"body":{{n}}}"""), """{"id":1,"status":200}"""],
            socket.Frames.Skip(1));
        Assert.Equal("[1,2,3]", (await socket.CallAsync("GET", path)).Body());
        Assert.Equal("[1,2,3]", await app.Server.Http.GetStringAsync(path));
    }

    [Fact]
    public async Task An_error_page_below_the_prefix_gets_no_filter_and_so_still_runs()
    {
        await using var app = await StartAsync(
            api =>
            {
                api.On("boom").Get(int () => throw new InvalidOperationException());
                api.On("error").Any(() => Results.Problem(statusCode: 503));
            },
            pipeline: app => app.UseExceptionHandler("/api/error"));
        var (socket, _) = await app.ConnectAsync();

        Assert.Equal(503, (await socket.CallAsync("GET", "boom")).Status());
    }

    [Fact]
    public async Task A_failure_comes_after_the_items_before_it()
    {
        await using var app = await StartWithStreamsAsync();
        var (socket, _) = await app.ConnectAsync();

        await socket.SendAsync(new { id = 1, method = "GET", path = "plain?fail=true", stream = true });
        var reply = await socket.ReceiveAsync(message => message["status"] is not null);

        Assert.Equal((404, "gone"), (reply.Status(), reply.Problem()));
        Assert.Equal(3, socket.Frames.Count(frame => frame.Contains("\"item\"", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task The_handler_keeps_one_item_ahead_of_the_credit_and_stops_on_cancel()
    {
        await using var app = await StartWithStreamsAsync();
        var (socket, _) = await app.ConnectAsync();

        await socket.SendAsync(new { id = 1, method = "GET", path = "endless", stream = 4 });
        await Wait.UntilAsync(() => _made >= 5);
        Assert.Equal((4, 5), ((await socket.DrainAsync()).Count, _made));

        await socket.SendAsync(new { type = "credit", id = 1, count = 2 });
        await Wait.UntilAsync(() => _made >= 7);
        Assert.Equal((2, 7), ((await socket.DrainAsync()).Count, _made));

        await socket.SendAsync(new { type = "cancel", id = 1 });
        await _disposed.Task.InTime();
        await Wait.UntilAsync(() => app.Server.HeldBytes == 0);
        Assert.Empty(await socket.DrainAsync());
        Assert.Empty(app.Server.Logs.Errors);
    }

    [Fact]
    public async Task Without_credit_a_stalled_link_holds_the_handler_back()
    {
        await using var app = await StartWithStreamsAsync();
        using var relay = new Relay(app.Server.Port);
        var (socket, _) = await app.ConnectAsync(url: relay.Url);
        var (other, _) = await app.ConnectAsync();
        relay.BytesPerSecond = 1000;

        await socket.SendAsync(new { id = 1, method = "GET", path = "endless", stream = true });
        await socket.SendAsync(new { type = "credit", id = 1, count = int.MaxValue });
        await Wait.UntilAsync(() => app.Server.HeldBytes > 256 * 1024);
        for (var i = 0; i < 100; i++)
        {
            await other.DrainAsync();
            Assert.InRange(app.Server.HeldBytes, 0, 300_000);
        }

        relay.Cut();
        await _disposed.Task.InTime();
    }

    [Fact]
    public async Task Progress_comes_before_the_result_and_never_after_it()
    {
        await using var app = await StartWithStreamsAsync();
        var (socket, connection) = await app.ConnectAsync();

        await socket.SendAsync(new { id = 1, method = "POST", path = "work" });
        Assert.Equal("""{"percentDone":10}""", (await socket.ReceiveAsync()).Body());
        Assert.Equal("progress", (await socket.ReceiveAsync()).Type());
        Assert.Equal("done", (await socket.ReceiveAsync()).Text());

        await socket.CallAsync("POST", "keep");
        connection.GetData<GatewayConnection>()!.ReportProgress("late");
        Assert.Empty(await socket.DrainAsync());
        Assert.Equal("done", await (await app.Server.Http.PostAsync("work", null)).Content.ReadAsStringAsync());
    }

    [ApiController]
    internal sealed class StreamController : ControllerBase
    {
        [HttpGet("/api/stream-controller")]
        public IAsyncEnumerable<int> Get() => ThreeThen(Request.Query.ContainsKey("fail"));
    }
}
