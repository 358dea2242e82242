using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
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
    protected virtual TimeSpan NodeTimeout => TimeSpan.FromSeconds(30);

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

        // A node that is cut off would spend its stop on a last try to reach Redis.
        foreach (var link in _nodes.Select(node => node.Link).Where(link => link is { TargetPort: 0 }))
        {
            link.TargetPort = Redis.Port;
            link.Cut();
        }

        await Task.WhenAll(_nodes.Select(node => node.DisposeAsync().AsTask()));
        Assert.Empty(_nodes.SelectMany(node => node.App.Logs.Errors));
    }

    /// <summary>Slow enough for a busy machine, and quick enough to wait for.</summary>
    internal static TimeSpan ShortTimeout => TimeSpan.FromSeconds(3);

    internal static string ConfigurationOf(int port) => $"127.0.0.1:{port},asyncTimeout=30000";

    internal async Task<Node> AddNodeAsync(string name = "twinwire", Action<GatewayOptions>? options = null, bool cutOff = false)
    {
        var link = onRedis ? new Relay(cutOff ? 0 : Redis.Port) : null;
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
                services.Configure<HostOptions>(host => host.ShutdownTimeout = Wait.Deadline);
                if (link is not null)
                {
                    services.AddGateway().AddRedis(ConfigurationOf(link.Port), name);
                }
            });
        var node = new Node(app, link, Redis?.Port ?? 0);
        _nodes.Add(node);
        await node.BecomesAsync(cutOff ? HealthStatus.Degraded : HealthStatus.Healthy);
        return node;
    }

    internal Task<ConnectionMultiplexer> OpenRedisAsync() =>
        ConnectionMultiplexer.ConnectAsync($"{ConfigurationOf(Redis.Port)},allowAdmin=true");

    /// <summary>Waits until one node can ask another, as it cannot in the first moment after an outage.</summary>
    internal static Task ReachesAsync(Node node, Client elsewhere) =>
        Wait.UntilAsync(async () => (await node.Gateway.Connection(elsewhere.Id).ListAsync()).Count == 1);
}
