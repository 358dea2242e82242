using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Twinwire.Deployment.Tests;

public sealed class SeveralNodesTests : IAsyncLifetime
{
    private readonly Farm _farm = new();
    private RedisServer _redis = null!;
    private Uri[] _nodes = [];

    public async ValueTask InitializeAsync()
    {
        _redis = await RedisServer.StartAsync();
        var redis = $"--Redis={_redis.Address}";
        _nodes = [await _farm.StartNodeAsync(redis), await _farm.StartNodeAsync(redis)];
    }

    public async ValueTask DisposeAsync()
    {
        using var redis = _redis;
        await _farm.DisposeAsync();
    }

    [Fact]
    public async Task Writes_reads_and_downloads_that_land_on_the_node_without_the_socket_need_no_affinity()
    {
        var landed = new ConcurrentQueue<string>();
        using var spy = new Spy(response =>
        {
            var request = response.RequestMessage!;
            var kind = request.Method == HttpMethod.Put ? "write" : request.RequestUri!.Query == "?read" ? "read" : "download";
            landed.Enqueue($"{kind} on {response.Headers.GetValues("x-node").Single()}");
        });
        var client = await _farm.ConnectAsync(await _farm.StartNginxAsync(_nodes), new() { HttpMessageHandler = spy });
        Assert.Equal("a", await client.NodeOfSocketAsync());
        GatewayClient[] clients = [client, await _farm.ConnectAsync(_nodes[0]), await _farm.ConnectAsync(_nodes[1])];
        var watchers = clients.Select(each => new Seen<Value>(each, "values/x")).ToList();
        await Task.WhenAll(watchers.Select(seen => seen.UntilAsync(snapshot => snapshot.Status == 404)));

        // A round makes three requests, so each kind meets the nodes in turn.
        foreach (var value in Enumerable.Range(1, 6).Select(n => Value.Large(n)))
        {
            await client.Api("values/x").PutAsync(value);
            Assert.True(watchers[0].Latest is var shown && (shown.Stale || shown.Data == value));
            await Task.WhenAll(watchers.Select(seen => seen.ReachAsync(value)));
            Assert.Equal(value, await client.Api("values/x?read").GetAsync<Value>());
        }

        Assert.Superset(new HashSet<string> { "write on b", "read on b", "download on b" }, landed.ToHashSet());
    }

    [Fact]
    public async Task A_counter_raised_1000_times_through_two_nodes_never_goes_backwards_though_downloads_are_late()
    {
        using var late = new Spy(hold: () => Task.Delay(Random.Shared.Next(90)));
        var watchers = (await ConnectToEachAsync(late)).Select(reader => new Seen<Value>(reader, "counter")).ToList();
        await Task.WhenAll(watchers.Select(seen => seen.UntilAsync(snapshot => snapshot.Data?.N == 0)));

        var writers = await ConnectToEachAsync();
        await Task.WhenAll(writers.Concat(writers).SelectMany(writer => Enum.GetValues<Wire>().Select(async wire =>
        {
            for (var i = 0; i < 125; i++)
            {
                await writer.FetchAsync<object>("counter", null, new() { Method = HttpMethod.Post, Use = wire });
            }
        })));

        foreach (var seen in watchers)
        {
            await seen.UntilAsync(snapshot => snapshot is { Data.N: 1000, Live: true, Stale: false });
            var counts = seen.All.Select(snapshot => snapshot.Data!.N).ToList();
            Assert.Equal(counts.Order(), counts);
            Assert.Equal(1000, counts[^1]);
            Assert.Contains(seen.All, snapshot => snapshot.Data!.Padding.Length == 0);
        }
    }

    [Fact]
    public async Task A_worker_with_no_web_server_triggers_the_watchers_on_every_node()
    {
        var watchers = (await ConnectToEachAsync()).Select(client => new Seen<int>(client, "values/x")).ToList();
        await Task.WhenAll(watchers.Select(seen => seen.UntilAsync(snapshot => snapshot.Status == 404)));
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddGateway().AddRedis(_redis.Address);
        using var worker = builder.Build();
        await worker.StartAsync();

        new DeployedApp.Store(_farm.Data).Write("x", "7");
        await worker.Services.GetRequiredService<IGateway>().TriggerSnapshotAsync("values/x");
        await worker.StopAsync();

        await Task.WhenAll(watchers.Select(seen => seen.ReachAsync(7)));
    }

    /// <summary>Two clients of a new nginx, whose round robin puts one socket on each node.</summary>
    private async Task<GatewayClient[]> ConnectToEachAsync(HttpMessageHandler? http = null)
    {
        var proxy = await _farm.StartNginxAsync(_nodes);
        var options = new GatewayClientOptions { HttpMessageHandler = http };
        GatewayClient[] clients = [await _farm.ConnectAsync(proxy, options), await _farm.ConnectAsync(proxy, options)];
        Assert.Equal(["a", "b"], await Task.WhenAll(clients.Select(Calls.NodeOfSocketAsync)));
        return clients;
    }
}
