using StackExchange.Redis;

namespace Twinwire.Redis.Tests;

/// <summary>Two nodes on a Redis of their own, or one node in memory that stands for both.</summary>
public abstract class Cluster(bool onRedis = true) : IAsyncLifetime
{
    private readonly List<Node> _nodes = [];

    internal Store Store { get; } = new();

    internal RedisServer Redis { get; private set; } = null!;

    internal Node A => _nodes[0];

    internal Node B => _nodes[onRedis ? 1 : 0];

    /// <summary>Heartbeats come five times as often. Tests that wait for a death, or for a return, shorten it.</summary>
    protected virtual TimeSpan NodeTimeout => TimeSpan.FromMinutes(5);

    protected virtual TimeSpan BackplaneTimeout => Wait.Deadline;

    public async ValueTask InitializeAsync()
    {
        if (onRedis)
        {
            Redis = await RedisServer.StartAsync();
            await AddNodeAsync();
        }

        await AddNodeAsync();
    }

    public async ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        Store.Release.TrySetResult();
        using var redis = Redis;
        await Task.WhenAll(_nodes.Select(node => node.DisposeAsync().AsTask()));
        Assert.Empty(_nodes.SelectMany(node => node.App.Logs.Errors));
    }

    internal async Task<Node> AddNodeAsync(string name = "twinwire", Action<GatewayOptions>? options = null)
    {
        var link = onRedis ? new Relay(Redis.Port) : null;
        var app = await TestApp.StartAsync(
            Store.Map,
            gateway =>
            {
                (gateway.NodeTimeout, gateway.BackplaneTimeout) = (NodeTimeout, BackplaneTimeout);
                options?.Invoke(gateway);
            },
            services =>
            {
                Tokens.AddTo(services);
                services.AddHealthChecks();
                if (link is not null)
                {
                    services.AddGateway().AddRedis($"127.0.0.1:{link.Port}", name);
                }
            });
        _nodes.Add(new Node(app, link, link?.TargetPort ?? 0));
        return _nodes[^1];
    }

    internal Task<ConnectionMultiplexer> OpenRedisAsync() =>
        ConnectionMultiplexer.ConnectAsync($"{Redis.Address},allowAdmin=true,connectTimeout=30000,asyncTimeout=30000");
}
