namespace Twinwire.Tests.Snapshots;

public sealed class PassThroughTests
{
    [Theory]
    [InlineData(true, "max-age=60")]
    [InlineData(false, "no-cache, private")]
    public async Task An_answer_that_is_no_value_or_declares_itself_too_large_is_not_held(bool passThrough, string cacheControl)
    {
        var release = new TaskCompletionSource();
        await using var app = await TestApp.StartAsync(
            api => api.On("file").Get(async (HttpResponse response, SnapshotContext snapshot) =>
            {
                (response.Headers.ETag, response.Headers.CacheControl) = ("\"own\"", "max-age=60");
                if (passThrough)
                {
                    snapshot.PassThrough();
                }
                else
                {
                    response.ContentLength = 2000;
                }

                await response.WriteAsync("first");
                await release.Task;
                await response.WriteAsync(new string(' ', 1995));
            }).Snapshot(),
            options => options.MaxReplyBytes = passThrough ? 5000 : 1000);

        using var response = await app.Http.GetAsync("file", HttpCompletionOption.ResponseHeadersRead);
        var first = new byte[5];
        await (await response.Content.ReadAsStreamAsync()).ReadExactlyAsync(first).AsTask().InTime();
        release.SetResult();

        Assert.Equal("first"u8.ToArray(), first);
        Assert.Equal(("\"own\"", cacheControl), (response.Headers.ETag?.Tag, response.Headers.CacheControl?.ToString()));
    }

    [Fact]
    public async Task A_subscription_still_gets_the_value()
    {
        await using var app = await TestApp.StartAsync(api => api.On("value").Get((SnapshotContext snapshot) =>
        {
            snapshot.PassThrough();
            return 1;
        }).Snapshot());
        using var socket = await RawSocket.ConnectAsync(app.Url);

        Assert.Equal("1", (await socket.SubscribeAsync(1, "value")).Body());
        Assert.Null((await socket.CallAsync("GET", "value"))["headers"]);
    }
}
