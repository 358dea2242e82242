using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Twinwire.Connections;
using Twinwire.Snapshots;

namespace Twinwire.Support;

/// <summary>An application with a gateway, on real Kestrel at a loopback port.</summary>
public sealed class TestApp : IAsyncDisposable
{
    private bool _disposed;

    private TestApp(WebApplication app, LogRecorder logs, string prefix)
    {
        (App, Logs) = (app, logs);
        Url = new Uri($"{app.Urls.Single()}{prefix.TrimEnd('/')}/");
        Http = new HttpClient(new SocketsHttpHandler { AllowAutoRedirect = false, UseCookies = false, UseProxy = false })
        {
            BaseAddress = Url,
            Timeout = Wait.Deadline,
        };
    }

    public WebApplication App { get; }

    /// <summary>The prefix, with a trailing slash.</summary>
    public Uri Url { get; }

    public int Port => Url.Port;

    public HttpClient Http { get; }

    public LogRecorder Logs { get; }

    public IGateway Gateway => App.Services.GetRequiredService<IGateway>();

    public int ConnectionCount => App.Services.GetRequiredService<ConnectionRegistry>().All.Count();

    public int SubscriptionCount => App.Services.GetRequiredService<SnapshotHub>().SubscriptionCount;

    /// <summary>The bytes held for all connections.</summary>
    public long HeldBytes =>
        App.Services.GetRequiredService<ConnectionRegistry>().All.Sum(connection => connection.Outbox.Budget.Held);

    /// <param name="map">Maps the endpoints on the gateway's group.</param>
    /// <param name="options">Sets the gateway's options.</param>
    /// <param name="services">Adds services.</param>
    /// <param name="pipeline">Adds middleware, and endpoints outside the group.</param>
    /// <param name="time">The server's clock.</param>
    /// <param name="port">A port to come back on after a restart, or 0 for a free one.</param>
    /// <param name="environment">The host's environment.</param>
    /// <param name="prefix">The gateway's prefix.</param>
    public static async Task<TestApp> StartAsync(
        Action<RouteGroupBuilder> map,
        Action<GatewayOptions>? options = null,
        Action<IServiceCollection>? services = null,
        Action<WebApplication>? pipeline = null,
        TimeProvider? time = null,
        int port = 0,
        string environment = "Production",
        string prefix = "/api")
    {
        // Watching files would use up the machine's inotify instances, one for each application.
        var builder = WebApplication.CreateBuilder(
            new WebApplicationOptions { EnvironmentName = environment, Args = ["--hostBuilder:reloadConfigOnChange=false"] });
        var logs = new LogRecorder();
        builder.Logging.ClearProviders().AddProvider(logs)
            .SetMinimumLevel(LogLevel.Warning).AddFilter("Twinwire", LogLevel.Debug);
        builder.WebHost.ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, port));
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(1));
        builder.Services.AddSingleton(time ?? TimeProvider.System);
        builder.Services.AddGateway(options);
        services?.Invoke(builder.Services);

        var app = builder.Build();
        try
        {
            pipeline?.Invoke(app);
            map(app.MapGateway(prefix));
            await app.StartAsync();
            return new TestApp(app, logs, prefix);
        }
        catch
        {
            await app.DisposeAsync();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (!Interlocked.Exchange(ref _disposed, true))
        {
            Http.Dispose();
            await App.StopAsync();
            await App.DisposeAsync();
        }
    }
}
