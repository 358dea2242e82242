using Microsoft.AspNetCore.Builder;
using Twinwire.DeployedApp;

namespace Twinwire.Deployment.Tests;

/// <summary>Nodes that share their data, and the proxies and clients in front of them. All end with the test.</summary>
internal sealed class Farm : IAsyncDisposable
{
    private readonly List<WebApplication> _nodes = [];
    private readonly List<Nginx> _proxies = [];
    private readonly List<GatewayClient> _clients = [];

    public string Data { get; } = Directory.CreateTempSubdirectory("twinwire-deployment-").FullName;

    /// <summary>Takes the settings that <see cref="Node.Build"/> lists, and names the nodes "a", "b" and so on.</summary>
    public async Task<Uri> StartNodeAsync(params string[] settings)
    {
        var node = Node.Build([$"--Name={(char)('a' + _nodes.Count)}", $"--Data={Data}", .. settings]);
        _nodes.Add(node);
        await node.StartAsync();
        return new Uri(node.Urls.Single());
    }

    public async Task<Uri> StartNginxAsync(Uri[] nodes, bool stripsPrefix = false, string? readTimeout = null)
    {
        _proxies.Add(await Nginx.StartAsync(nodes, stripsPrefix, readTimeout));
        return _proxies[^1].Origin;
    }

    /// <summary>Connects to the gateway at <c>api</c> below this address.</summary>
    public async Task<GatewayClient> ConnectAsync(Uri site, GatewayClientOptions? options = null)
    {
        var client = new GatewayClient(new Uri(site, "api"), options);
        _clients.Add(client);
        await client.ReachAsync(ConnectionState.Connected);
        return client;
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(_clients.Select(client => client.DisposeAsync().AsTask()));
        _proxies.ForEach(proxy => proxy.Dispose());
        foreach (var node in _nodes)
        {
            await node.StopAsync().InTime();
            await node.DisposeAsync();
        }

        Directory.Delete(Data, recursive: true);
    }
}
