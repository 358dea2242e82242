using System.Threading.Channels;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace Twinwire.ClientDotNet.Tests;

/// <summary>Kestrel with the test playing the gateway, for orders of events that a real one produces only by chance.</summary>
internal sealed class ScriptedServer : IAsyncDisposable
{
    private readonly Channel<Peer> _peers = Channel.CreateUnbounded<Peer>();
    private readonly Channel<Exchange> _requests = Channel.CreateUnbounded<Exchange>();
    private readonly List<GatewayClient> _clients = [];
    private readonly WebApplication _app;

    private ScriptedServer()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        builder.Logging.ClearProviders();
        _app = builder.Build();
        _app.UseWebSockets();
        _app.Run(AnswerAsync);
    }

    public string Url => _app.Urls.Single() + "/api";

    public int WaitingRequests => _requests.Reader.Count;

    public int WaitingPeers => _peers.Reader.Count;

    public static async Task<ScriptedServer> StartAsync()
    {
        var server = new ScriptedServer();
        await server._app.StartAsync();
        return server;
    }

    public GatewayClient Client(GatewayClientOptions? options = null)
    {
        options ??= new();
        options.Reconnect ??= Pipelines.Quick;
        _clients.Add(new GatewayClient(Url, options));
        return _clients[^1];
    }

    public async Task<(GatewayClient Client, Peer Peer)> ConnectAsync(GatewayClientOptions? options = null, string welcome = "")
    {
        var client = Client(options);
        var peer = await WelcomeAsync(welcome);
        await client.ReachAsync(ConnectionState.Connected);
        return (client, peer);
    }

    public Task<Peer> AcceptAsync() => _peers.Reader.ReadAsync().AsTask().InTime();

    public async Task<Peer> WelcomeAsync(string fields = "")
    {
        var peer = await AcceptAsync();
        peer.Token = (string?)(await peer.ReceiveAsync("hello"))["token"];
        await peer.SendAsync($$"""{"type":"welcome"{{(fields == "" ? "" : ",")}}{{fields}}}""");
        return peer;
    }

    public Task<Exchange> NextRequestAsync() => _requests.Reader.ReadAsync().AsTask().InTime();

    public async ValueTask DisposeAsync()
    {
        foreach (var client in _clients)
        {
            await client.DisposeAsync();
        }

        await _app.StopAsync(new CancellationToken(canceled: true));
        await _app.DisposeAsync();
    }

    private async Task AnswerAsync(HttpContext context)
    {
        if (context.WebSockets.IsWebSocketRequest)
        {
            var peer = new Peer(context, await context.WebSockets.AcceptWebSocketAsync());
            _peers.Writer.TryWrite(peer);
            await peer.RunAsync();
        }
        else
        {
            var exchange = new Exchange(context);
            _requests.Writer.TryWrite(exchange);
            await exchange.RunAsync();
        }
    }
}
