namespace Twinwire.Host.Tests;

public sealed class SlowUpstreamTests
{
    private readonly Clock _clock = new();

    [Theory]
    [InlineData("PUT", "todos")]
    [InlineData("DELETE", "todos/*/notes")]
    public async Task A_write_that_is_committed_after_its_timeout_still_reaches_watchers(string method, string watched)
    {
        var value = 0;
        await using var rig = await Rig.StartAsync(Service.Json(_ => value), "\"timeout\": \"1s\"", _clock);
        var socket = await rig.ConnectAsync();
        await socket.SubscribeAsync(1, watched);
        rig.Service.Answer = context =>
            HttpMethods.IsGet(context.Request.Method) ? context.Response.WriteAsJsonAsync(value) : Service.Hang(context);

        var write = rig.SendAsync($"{method} todos/*");
        await Wait.UntilAsync(() => rig.Service.Requests.Count == 2);
        value = 1;
        await _clock.FireNextAsync(TimeSpan.FromSeconds(1));
        Assert.Equal((504, "upstream_timeout"), (await write).Problem);
        Assert.Equal("1", (await socket.ReceiveAsync(1)).Body());

        value = 2;
        await _clock.FireNextAsync(TimeSpan.FromSeconds(2));
        Assert.Equal("2", (await socket.ReceiveAsync(1)).Body());
    }

    [Fact]
    public async Task A_slow_upstream_leaves_turns_for_the_watchers_of_another_and_its_own_recover()
    {
        var release = new TaskCompletionSource();
        await using var quick = await Service.StartAsync(Service.Json(_ => "quick"));
        await using var rig = await Rig.StartAsync(
            async context =>
            {
                await release.Task.WaitAsync(context.RequestAborted);
                await context.Response.WriteAsJsonAsync("slow");
            },
            $$"""
            "limits": {"maxConcurrentRefreshes": 2},
            "upstreams": [{"url": "UPSTREAM"}, {"prefix": "quick", "url": "{{quick.Url}}"}]
            """,
            _clock);
        var (first, second, other) = (await rig.ConnectAsync(), await rig.ConnectAsync(), await rig.ConnectAsync());
        var admitted = first.SubscribeAsync(1, "todos");
        await Wait.UntilAsync(() => !rig.Service.Requests.IsEmpty);

        var refused = second.SubscribeAsync(1, "todos");
        await _clock.FireNextAsync(TimeSpan.FromSeconds(1));
        Assert.Equal("upstream_busy", (await refused).Problem());
        Assert.Equal("upstream_busy", (await other.SubscribeAsync(1, "todos")).Problem());
        await other.SendAsync(new { type = "cancel", id = 1 });
        Assert.Equal("quick", (await other.SubscribeAsync(2, "quick/todos")).Text());

        release.SetResult();
        Assert.Equal("slow", (await admitted).Text());
        await _clock.FireNextAsync(TimeSpan.FromSeconds(1));
        Assert.Equal("slow", (await second.ReceiveAsync(1)).Text());
    }
}
