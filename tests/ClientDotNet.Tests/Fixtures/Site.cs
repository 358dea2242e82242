using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Twinwire.ClientDotNet.Tests;

/// <summary>A real gateway that accepts JWTs, a relay in front of it, and the clients that go through the relay.</summary>
internal sealed class Site : IAsyncDisposable
{
    private readonly List<GatewayClient> _clients = [];
    private int _socketsOpened;

    public TestApp App { get; private set; } = null!;

    public Relay Relay { get; private set; } = null!;

    public IGateway Gateway => App.Gateway;

    public int SocketsOpened => Volatile.Read(ref _socketsOpened);

    public static async Task<Site> StartAsync(
        Action<RouteGroupBuilder> map,
        Action<GatewayOptions>? options = null,
        Action<IServiceCollection>? services = null,
        Action<WebApplication>? pipeline = null)
    {
        var site = new Site();
        Action<WebApplication> countSockets = app => app.Use((context, next) =>
        {
            Interlocked.Add(ref site._socketsOpened, context.Request.Headers.Upgrade == "websocket" ? 1 : 0);
            return next(context);
        });
        site.App = await TestApp.StartAsync(map, options, Tokens.AddTo + services, countSockets + pipeline);
        site.Relay = new Relay(site.App.Port);
        return site;
    }

    public GatewayClient Client(GatewayClientOptions? options = null)
    {
        options ??= new();
        options.Reconnect ??= Pipelines.Quick;
        _clients.Add(new GatewayClient(Relay.Url, options));
        return _clients[^1];
    }

    public async Task<GatewayClient> ConnectAsync(GatewayClientOptions? options = null)
    {
        var client = Client(options);
        await client.ReachAsync(ConnectionState.Connected);
        return client;
    }

    public Task<GatewayClient> SignInAsync(string user) => ConnectAsync(new() { Token = TokenOf(user) });

    public static Func<CancellationToken, ValueTask<string?>> TokenOf(string user)
    {
        var token = Tokens.For(user);
        return _ => new(token);
    }

    public void GoDown()
    {
        Relay.TargetPort = 0;
        Relay.Cut();
    }

    public void ComeUp() => Relay.TargetPort = App.Port;

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(_clients.Select(client => client.DisposeAsync().AsTask()));
        Relay.Dispose();
        await App.DisposeAsync();
    }
}
