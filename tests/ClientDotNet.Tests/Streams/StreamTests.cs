using System.Runtime.CompilerServices;

namespace Twinwire.ClientDotNet.Tests.Streams;

public sealed class StreamTests
{
    private int _made;
    private bool _stopped;

    [Theory]
    [InlineData("count?to=2000", null, 2000)]
    [InlineData("count?to=16", null, 16)]
    [InlineData("count?to=0", null, 0)]
    [InlineData("count?to=50", Wire.Http, 50)]
    [InlineData("array?to=3", null, 3)]
    [InlineData("array?to=30000", null, 30000)]
    [InlineData("one", null, 1)]
    [InlineData("nothing", null, 0)]
    public async Task Items_come_in_order_whether_or_not_the_endpoint_streams(string name, Wire? use, int count)
    {
        await using var site = await StartAsync();

        var items = await site.Client().StreamAsync<int>(name, null, new() { Use = use }).ToArrayAsync();

        Assert.Equal(Enumerable.Range(0, count), items);
    }

    [Fact]
    public async Task The_handler_is_held_back_by_the_consumer_and_cancelled_when_it_leaves()
    {
        await using var site = await StartAsync();
        var client = site.Client();

        await foreach (var item in client.StreamAsync<int>("count?to=1000000"))
        {
            await Wait.UntilAsync(() => _made > 16);
            await client.Api("one").GetAsync<int>();
            break;
        }

        await Wait.UntilAsync(() => _stopped);
        Assert.Equal(17, _made);
    }

    [Fact]
    public async Task An_error_comes_after_the_items_before_it()
    {
        await using var site = await StartAsync();
        await using var items = site.Client().StreamAsync<int>("count?to=3&fail=true").GetAsyncEnumerator();

        for (var item = 0; item < 3; item++)
        {
            Assert.Equal((true, item), (await items.MoveNextAsync(), items.Current));
            await Wait.UntilAsync(() => _stopped);
        }

        Assert.Equal(500, (await Assert.ThrowsAsync<GatewayStatusException>(() => items.MoveNextAsync().AsTask())).Status);
    }

    [Theory]
    [InlineData("cut", typeof(GatewayConnectionLostException), 1)]
    [InlineData("reset", typeof(GatewayCancelledException), 0)]
    [InlineData("cancel", typeof(OperationCanceledException), 0)]
    public async Task What_has_arrived_outlives_a_lost_link_but_not_a_reset_or_cancellation(string cause, Type error, int left)
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, peer) = await server.ConnectAsync();
        using var source = new CancellationTokenSource();
        await using var items = client.StreamAsync<int>("log").GetAsyncEnumerator(source.Token);
        var first = items.MoveNextAsync().AsTask();
        var request = await peer.ReceiveAsync("GET");
        await peer.InterimAsync(request, "item", 1);
        await peer.InterimAsync(request, "item", 2);
        await first.InTime();
        await peer.RoundTripAsync(client);

        await (cause == "cut" ? Task.Run(peer.Cut) : cause == "reset" ? client.ResetAsync() : source.CancelAsync());

        Assert.True(left == 0 || await items.MoveNextAsync());
        Assert.IsType(error, await Record.ExceptionAsync(items.MoveNextAsync().AsTask().InTime), exactMatch: false);
        Assert.Equal(0, server.WaitingRequests);
    }

    [Fact]
    public async Task The_timeout_counts_only_while_the_consumer_waits()
    {
        await using var server = await ScriptedServer.StartAsync();
        var (clock, timeout) = (new Clock(), TimeSpan.FromSeconds(2));
        var (client, peer) = await server.ConnectAsync(new() { TimeProvider = clock });
        await using var items = client.StreamAsync<int>("log", null, new() { Timeout = timeout }).GetAsyncEnumerator();
        var next = items.MoveNextAsync().AsTask();
        await peer.InterimAsync(await peer.ReceiveAsync("GET"), "item", 1);
        await next.InTime();

        await clock.PassAsync(timeout, by: timeout * 3);
        await peer.RoundTripAsync(client);
        next = items.MoveNextAsync().AsTask();
        await clock.PassAsync(timeout);

        await Assert.ThrowsAsync<GatewayTimeoutException>(next.InTime);
        await peer.ReceiveAsync("cancel");
    }

    [Fact]
    public async Task Large_items_get_little_credit_and_items_beyond_it_end_the_connection()
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, peer) = await server.ConnectAsync();
        var errors = client.HearErrors();
        await using var items = client.StreamAsync<string>("log").GetAsyncEnumerator();
        var next = items.MoveNextAsync().AsTask();
        var request = await peer.ReceiveAsync("GET");
        for (var sent = 0; sent < (int)request["stream"]!; sent++)
        {
            await peer.InterimAsync(request, "item", $"\"{new string('x', sent == 0 ? 3_000_000 : 1)}\"");
        }

        await next.InTime();
        for (var taken = 1; taken < 15; taken++)
        {
            await items.MoveNextAsync();
        }

        Assert.Equal(1, (int)(await peer.ReceiveAsync("credit"))["count"]!);
        await peer.InterimAsync(request, "item", "\"allowed\"");
        await peer.RoundTripAsync(client);
        await peer.InterimAsync(request, "item", "\"too much\"");
        Assert.Contains("no credit", (await errors.UntilAsync(1))[0].Error.Message);
    }

    private Task<Site> StartAsync() => Site.StartAsync(api =>
    {
        api.On("count").Get((int to, bool? fail, CancellationToken cancellation) => CountAsync(to, fail == true, cancellation));
        api.On("array").Get((int to) => Enumerable.Range(0, to));
        api.On("one").Get(() => 0);
        api.On("nothing").Get(() => { });
    });

    private async IAsyncEnumerable<int> CountAsync(int to, bool fail, [EnumeratorCancellation] CancellationToken cancellation)
    {
        try
        {
            while (_made < to && !cancellation.IsCancellationRequested)
            {
                await Task.Yield();
                yield return _made++;
            }

            _ = fail ? throw new IOException("The disk has gone.") : 0;
        }
        finally
        {
            _stopped = true;
        }
    }
}
