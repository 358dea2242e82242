using System.Text.Json.Nodes;

namespace Twinwire.ClientDotNet.Tests.Snapshots;

/// <summary>The clock stands still here, so a write that returns has not done so by running out of time.</summary>
public sealed class CatchUpTests : IAsyncLifetime
{
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(2.5);
    private static readonly CallOptions ByHttp = new() { Method = HttpMethod.Post, Use = Wire.Http };

    private readonly Clock _clock = new();
    private ScriptedServer _server = null!;
    private GatewayClient _client = null!;
    private Peer _peer = null!;
    private Seen<int> _seen = null!;
    private JsonNode _request = null!;

    public async ValueTask InitializeAsync()
    {
        _server = await ScriptedServer.StartAsync();
        (_client, _peer) = await _server.ConnectAsync(new() { TimeProvider = _clock });
        _seen = new(_client, "count");
        _request = await _peer.ReceiveAsync("SNAPSHOT");
        await _peer.SnapshotAsync(_request, """ "etag":"1","body":1 """);
        await _seen.ReachAsync(1);
    }

    public ValueTask DisposeAsync()
    {
        _seen.Dispose();
        return _server.DisposeAsync();
    }

    [Fact]
    public async Task A_write_waits_for_the_download_that_it_caused()
    {
        var (write, download) = await WriteThatIsDownloadedAsync();
        await _peer.RoundTripAsync(_client);
        Assert.False(write.IsCompleted);

        download.Answer(200, "2", "2");
        await write.InTime();

        Assert.Equal((2, false), (_seen.Latest.Data, _seen.Latest.Stale));
    }

    [Fact]
    public async Task A_write_waits_for_a_registration_that_is_under_way()
    {
        await _peer.SnapshotAsync(_request, """ "etag":"3","base":"2","patch":[] """);
        await _peer.ReceiveAsync("cancel");
        var second = await _peer.ReceiveAsync("SNAPSHOT");
        var write = _client.Api("count").PostAsync();
        await _peer.ReplyAsync(await _peer.ReceiveAsync("POST"));
        await Wait.UntilAsync(() => _clock.Timers.Contains(Limit));

        await _peer.SnapshotAsync(second, """ "etag":"4","body":4 """);
        await write.InTime();

        Assert.Equal(4, _seen.Latest.Data);
    }

    [Fact]
    public async Task When_the_wait_runs_out_the_value_is_stale_until_its_download_ends()
    {
        var (write, download) = await WriteThatIsDownloadedAsync();

        await _clock.PassAsync(Limit);
        await write.InTime();

        Assert.Equal((1, true), (_seen.Latest.Data, _seen.Latest.Stale));
        Assert.IsType<GatewayTimeoutException>(_seen.Latest.Error);
        download.Answer(200, "2", "2");
        await _seen.ReachAsync(2);
    }

    [Fact]
    public async Task When_sync_is_late_values_are_stale_until_it_is_answered()
    {
        var write = _client.FetchAsync<object>("count", null, ByHttp);
        (await _server.NextRequestAsync()).Answer(204);
        var sync = await _peer.ReceiveAsync("sync");

        await _clock.PassAsync(Limit);
        await write.InTime();

        Assert.True(_seen.Latest.Stale);
        await _peer.ReplyAsync(sync);
        await _seen.ReachAsync(1);
    }

    [Fact]
    public async Task When_the_socket_is_lost_during_sync_the_value_is_read_by_http()
    {
        var write = _client.FetchAsync<object>("count", null, ByHttp);
        (await _server.NextRequestAsync()).Answer(204);
        await _peer.ReceiveAsync("sync");

        _peer.Cut();
        var read = await _server.NextRequestAsync();
        read.Answer(200, "2", "2");
        await write.InTime();

        Assert.Equal("\"1\"", read.Headers["if-none-match"]);
        Assert.Equal((2, false, false), (_seen.Latest.Data, _seen.Latest.Stale, _seen.Latest.Live));
    }

    [Fact]
    public async Task A_caller_can_opt_out_on_either_wire()
    {
        var byHttp = _client.FetchAsync<object>("count", null, ByHttp with { WaitForSnapshots = false });
        (await _server.NextRequestAsync()).Answer(204);
        await byHttp.InTime();

        var bySocket = _client.FetchAsync<object>("count", 1, new() { WaitForSnapshots = false });
        var call = await _peer.ReceiveAsync("POST");
        await _peer.SnapshotAsync(_request, """ "etag":"2","fetch":true """);
        await _peer.ReplyAsync(call);
        await bySocket.InTime();

        Assert.False((bool)call["sync"]!);
    }

    [Fact]
    public async Task Without_subscriptions_a_write_by_http_sends_no_sync()
    {
        _seen.Dispose();
        await _peer.ReceiveAsync("cancel");

        var write = _client.FetchAsync<object>("count", null, ByHttp);
        (await _server.NextRequestAsync()).Answer(204);
        await write.InTime();

        await _peer.RoundTripAsync(_client);
    }

    [Fact]
    public async Task Callbacks_that_write_wait_neither_for_themselves_nor_for_each_other()
    {
        var finished = 0;
        using var first = _client.OnSnapshot<int>("count", WriteAsync);
        using var second = _client.OnSnapshot<int>("count", WriteAsync);
        JsonNode[] calls = [await _peer.ReceiveAsync("POST"), await _peer.ReceiveAsync("POST")];

        await _peer.SnapshotAsync(_request, """ "etag":"2","body":2 """);
        await _peer.ReplyAsync(calls[0]);
        await _peer.ReplyAsync(calls[1]);

        await Wait.UntilAsync(() => Volatile.Read(ref finished) == 2);

        async Task WriteAsync(Snapshot<int> snapshot)
        {
            if (snapshot.Data == 1)
            {
                await _client.Api("count").PostAsync();
                Assert.Equal(2, _seen.Latest.Data);
                Interlocked.Increment(ref finished);
            }
        }
    }

    [Fact]
    public async Task A_write_waits_for_a_callback_to_finish_but_not_for_ever()
    {
        var entered = Waiting.NewGate();
        using var stuck = _client.OnSnapshot<int>("count", _ =>
        {
            entered.TrySetResult();
            return Waiting.NewGate().Task;
        });
        await entered.Task.InTime();
        var write = _client.Api("count").PostAsync();
        var call = await _peer.ReceiveAsync("POST");
        await _peer.SnapshotAsync(_request, """ "etag":"2","body":2 """);
        await _peer.ReplyAsync(call);
        await _peer.RoundTripAsync(_client);
        Assert.False(write.IsCompleted);

        await _clock.PassAsync(Limit);
        await write.InTime();

        var unrelated = _client.Api("other").PostAsync();
        await _peer.ReplyAsync(await _peer.ReceiveAsync("POST"));
        await unrelated.InTime();
    }

    private async Task<(Task Write, Exchange Download)> WriteThatIsDownloadedAsync()
    {
        var write = _client.Api("count").PostAsync();
        var call = await _peer.ReceiveAsync("POST");
        await _peer.SnapshotAsync(_request, """ "etag":"2","fetch":true """);
        await _peer.ReplyAsync(call);
        return (write, await _server.NextRequestAsync());
    }
}
