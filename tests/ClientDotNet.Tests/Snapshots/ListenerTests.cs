using System.Collections.Concurrent;
using Microsoft.AspNetCore.Http;

namespace Twinwire.ClientDotNet.Tests.Snapshots;

public sealed class ListenerTests
{
    private int _value = 1;
    private int _reads;

    [Fact]
    public async Task Listeners_to_one_url_share_one_subscription_until_the_last_leaves()
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, peer) = await server.ConnectAsync();
        var first = new Seen<int>(client, "count", new { a = 1 });
        var request = await peer.ReceiveAsync("SNAPSHOT");
        await peer.SnapshotAsync(request, """ "etag":"1","body":1 """);
        await first.ReachAsync(1);

        var late = new Seen<long>(client, "/count?a=1");
        await late.ReachAsync(1);
        first.Dispose();
        first.Dispose();
        await peer.SnapshotAsync(request, """ "etag":"2","body":2 """);

        Assert.Equal((1, 1), ((await late.ReachAsync(2)).Last, first.Latest.Data));
        await peer.RoundTripAsync(client);
        late.Dispose();
        await peer.ReceiveAsync("cancel");
    }

    [Fact]
    public async Task A_404_is_a_value_a_503_is_stale_and_a_403_is_the_end()
    {
        var status = 404;
        await using var site = await Site.StartAsync(api => api.On("thing")
            .Get(() => status == 200 ? Results.Ok("here") : Results.Problem(statusCode: status))
            .Put((int next) => status = next)
            .Snapshot());
        var client = await site.ConnectAsync();
        await using var watch = client.WatchAsync<string>("thing").GetAsyncEnumerator();

        Assert.Equal((null, 404, false, false, null), await NextAsync(404));
        Assert.Equal(("here", 200, false, false, null), await NextAsync(200));
        Assert.Equal(("here", 200, true, false, 503), await NextAsync(503));
        Assert.Equal((null, 404, false, false, null), await NextAsync(404));
        Assert.Equal((null, 404, true, true, 403), await NextAsync(403));
        Assert.False(await watch.MoveNextAsync());

        async Task<(string?, int, bool, bool, int?)> NextAsync(int next)
        {
            await client.Api($"thing?next={next}").PutAsync();
            Assert.True(await watch.MoveNextAsync().AsTask().InTime());
            var seen = watch.Current;
            return (seen.Data, seen.Status, seen.Stale, seen.Ended, (seen.Error as GatewayStatusException)?.Status);
        }
    }

    [Fact]
    public async Task Cancelling_a_watch_cancels_its_subscription()
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, peer) = await server.ConnectAsync();
        using var cancel = new CancellationTokenSource();
        var watching = client.WatchAsync<int>("count", cancel.Token).ToListAsync().AsTask();
        await peer.ReceiveAsync("SNAPSHOT");

        await cancel.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(watching.InTime);
        await peer.ReceiveAsync("cancel");
    }

    [Fact]
    public async Task A_listener_that_throws_or_cannot_read_the_value_harms_nobody_else()
    {
        await using var site = await StartAsync();
        var client = await site.ConnectAsync();
        var calls = 0;
        using var throwing = client.OnSnapshot(
            "count", (Action<Snapshot<int>>)(_ => throw new InvalidOperationException($"{++calls}")));
        using var mistyped = new Seen<Guid>(client, "count");
        using var seen = new Seen<int>(client, "count");
        await Wait.UntilAsync(() => calls == 1);

        await client.Api("count").PostAsync();

        Assert.Equal((2, 2), (seen.Latest.Data, calls));
        Assert.True(mistyped.Latest.Stale);
        Assert.Contains("Guid", mistyped.Latest.Error!.Message);
    }

    [Fact]
    public async Task A_blocked_callback_holds_up_nothing_and_then_gets_only_the_latest()
    {
        await using var site = await StartAsync();
        var client = await site.ConnectAsync();
        using var release = new ManualResetEventSlim();
        var slow = new ConcurrentQueue<int>();
        using var blocked = client.OnSnapshot<int>("count", snapshot =>
        {
            slow.Enqueue(snapshot.Data);
            release.Wait(TimeSpan.FromSeconds(60));
        });
        using var seen = new Seen<int>(client, "count");
        await Wait.UntilAsync(() => !slow.IsEmpty);

        for (var value = 2; value <= 500; value++)
        {
            await client.FetchAsync<int>("count", 0, new() { Use = Wire.WebSocket, WaitForSnapshots = false });
        }

        await seen.ReachAsync(500);
        release.Set();
        await Wait.UntilAsync(() => slow.Count == 2);
        Assert.Equal([1, 500], slow);
    }

    [Fact]
    public async Task A_write_during_the_first_read_is_not_missed()
    {
        var gate = Waiting.NewGate();
        await using var site = await Site.StartAsync(api => api.On("count").Post(() => ++_value).Get(async () =>
        {
            var taken = _value;
            Interlocked.Increment(ref _reads);
            await gate.Task;
            return taken;
        }).Snapshot());
        using var seen = new Seen<int>(await site.ConnectAsync(), "count");
        await Wait.UntilAsync(() => _reads == 1);

        await site.Client().Api("count").PostAsync();
        gate.SetResult();

        await seen.ReachAsync(2);
    }

    [Theory]
    [InlineData(Wire.WebSocket, 0, 1000)]
    [InlineData(Wire.Http, 0, 1000)]
    [InlineData(Wire.WebSocket, 100_000, 50)]
    [InlineData(Wire.Http, 100_000, 50)]
    public async Task An_awaited_write_is_always_visible(Wire wire, int padding, int writes)
    {
        await using var site = await Site.StartAsync(
            api => api.On("count").Get(() => Counter.Scrambled(_value, padding)).Post(() => ++_value).Snapshot(),
            options => options.SyncTimeout = TimeSpan.FromSeconds(20));
        var client = await site.ConnectAsync();
        using var seen = new Seen<Counter>(client, "count");

        for (var write = 0; write < writes; write++)
        {
            var written = await client.FetchAsync<int>("count", 0, new() { Use = wire });
            Assert.Equal((written.Data, false), (seen.Latest.Data?.Value, seen.Latest.Stale));
        }
    }

    private Task<Site> StartAsync() => Site.StartAsync(api => api.On("count").Get(() => _value).Post(() => ++_value).Snapshot());
}
