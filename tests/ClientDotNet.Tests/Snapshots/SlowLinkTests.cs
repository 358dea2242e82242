using System.Diagnostics;

namespace Twinwire.ClientDotNet.Tests.Snapshots;

public sealed class SlowLinkTests
{
    private volatile Counter _counter = new(0, "");
    private int _responses;

    [Fact]
    public async Task Downloads_of_5_MB_finish_while_the_value_keeps_changing_and_calls_pass_them()
    {
        await using var site = await StartAsync();
        await ChangeAsync(site, 5_000_000);
        site.Relay.BytesPerSecond = 3_000_000;
        using var handler = new Spy(response => Interlocked.Increment(ref _responses));
        var client = await site.ConnectAsync(new() { HttpMessageHandler = handler });
        using var seen = new Seen<Counter>(client, "count");
        using var stop = new CancellationTokenSource();
        var changing = Task.Run(async () =>
        {
            using var timer = new PeriodicTimer(TimeSpan.FromSeconds(1));
            while (await timer.WaitForNextTickAsync() && !stop.IsCancellationRequested)
            {
                await ChangeAsync(site, 5_000_000);
            }
        });

        // Had the value come by the socket, calls would have queued behind it, one or two to a download.
        await Wait.UntilAsync(() => _responses > 1);
        var calls = 0;
        for (var waited = Stopwatch.StartNew(); seen.All.Count < 2 && waited.Elapsed < 2 * Wait.Deadline; calls++)
        {
            Assert.Equal(Wire.WebSocket, (await client.FetchAsync<int>("quick")).Wire);
            await Task.Delay(10);
        }

        await stop.CancelAsync();
        await changing;
        Assert.InRange(seen.All.Count, 2, int.MaxValue);
        Assert.InRange(calls, 10, int.MaxValue);
        await seen.ReachAsync(_counter);
        Assert.Equal(seen.All.Select(each => each.Data!.Value).Order(), seen.All.Select(each => each.Data!.Value));
    }

    [Fact]
    public async Task A_subscriber_that_never_reads_delays_neither_another_nor_the_writer()
    {
        await using var site = await StartAsync();
        using var stuck = new Seen<Counter>(await site.ConnectAsync(), "count");
        await using var writer = new GatewayClient(site.App.Url);
        using var seen = new Seen<Counter>(writer, "count");
        await Task.WhenAll(stuck.ReachAsync(_counter), seen.ReachAsync(_counter));
        site.Relay.Stalled = true;

        for (var change = 1; change <= 100; change++)
        {
            await writer.Api("count?length=60000").PostAsync();
            Assert.Equal((change, false), (seen.Latest.Data!.Value, seen.Latest.Stale));
        }

        Assert.Equal(0, stuck.Latest.Data!.Value);
        site.Relay.Stalled = false;
        await stuck.ReachAsync(_counter);
    }

    [Fact]
    public async Task A_slow_reader_skips_values_and_ends_on_the_latest()
    {
        await using var site = await StartAsync();
        using var seen = new Seen<Counter>(await site.ConnectAsync(), "count");
        await seen.ReachAsync(_counter);
        site.Relay.BytesPerSecond = 10_000;

        using var timer = new PeriodicTimer(TimeSpan.FromMilliseconds(10));
        while (_counter.Value < 500 && await timer.WaitForNextTickAsync())
        {
            await ChangeAsync(site, 30_000);
            Assert.InRange(site.App.HeldBytes, 0, 1_000_000);
        }

        // What the operating system has buffered would take minutes more at that rate.
        site.Relay.BytesPerSecond = 0;
        await seen.ReachAsync(_counter);
        Assert.InRange(seen.All.Count, 2, 499);
        Assert.Equal(1, site.SocketsOpened);
    }

    private async Task ChangeAsync(Site site, int length)
    {
        _counter = Counter.Scrambled(_counter.Value + 1, length);
        await site.Gateway.TriggerSnapshotAsync("count");
    }

    private Task<Site> StartAsync() => Site.StartAsync(api =>
    {
        api.On("quick").Get(() => 1);
        api.On("count")
            .Get(() => _counter)
            .Post((int length) => (_counter = Counter.Scrambled(_counter.Value + 1, length)).Value)
            .Snapshot();
    });
}
