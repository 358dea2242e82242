using Twinwire.Support;

namespace Chaos;

/// <summary>Two nodes, Redis and a database, with a relay on every link.</summary>
internal sealed class Deployment : IAsyncDisposable
{
    private const int ClientRelays = 8;

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("twinwire-chaos-");
    private readonly Timer _balancer;

    private Deployment(RedisServer redis, bool dedupe)
    {
        (Redis, Ledger) = (redis, new Ledger(Database));
        Ledger.Create();
        RedisLinks = [new Relay(redis.Port), new Relay(redis.Port)];
        Nodes = Array.ConvertAll(RedisLinks, link => new NodeProcess(link.Port, Database, dedupe));
        ClientLinks = [.. Enumerable.Range(0, ClientRelays).Select(i => new Relay(Nodes[i % 2].Port))];

        // No stickiness: each new connection goes to whichever node the relay points at just then.
        _balancer = new Timer(
            _ => Array.ForEach(ClientLinks, link => link.TargetPort = Nodes[Random.Shared.Next(2)].Port), null, 0, 20);
    }

    public RedisServer Redis { get; }

    public string Database => Path.Combine(_folder.FullName, "chaos.db");

    public Ledger Ledger { get; }

    public NodeProcess[] Nodes { get; }

    public Relay[] RedisLinks { get; }

    public Relay[] ClientLinks { get; }

    public static async Task<Deployment> CreateAsync(bool dedupe) => new(await RedisServer.StartAsync(), dedupe);

    public Task StartNodesAsync() => Task.WhenAll(Nodes.Select(node => node.StartAsync()));

    public Task<NodeStatus[]> StatusAsync() => Task.WhenAll(Nodes.Select(node => node.StatusAsync()));

    public async ValueTask DisposeAsync()
    {
        await _balancer.DisposeAsync();
        Array.ForEach<IDisposable>([.. ClientLinks, .. Nodes, .. RedisLinks, Redis], part => part.Dispose());
        Microsoft.Data.Sqlite.SqliteConnection.ClearAllPools();
        _folder.Delete(recursive: true);
    }
}
