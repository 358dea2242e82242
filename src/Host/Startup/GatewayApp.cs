using System.Collections;
using System.Text;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.HttpOverrides;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Hosting;

namespace Twinwire.Host;

/// <summary>Puts the application together. It is an ordinary one, on the library's public API.</summary>
internal static class GatewayApp
{
    public static WebApplication Build(Settings settings, IDictionary environment, Action<IServiceCollection> more)
    {
        // Empty, so that the appsettings.json or addresses meant for the service next door change nothing here.
        var builder = WebApplication.CreateEmptyBuilder(new() { EnvironmentName = Environments.Production });
        var variables = new ConfigurationBuilder().AddInMemoryCollection(environment.Keys.Cast<string>()
            .Select(name => KeyValuePair.Create(name.Replace("__", ":", StringComparison.Ordinal), (string?)environment[name]))
            .Where(variable => !variable.Key.StartsWith("Kestrel:Endpoints:", StringComparison.OrdinalIgnoreCase))
            .DistinctBy(variable => variable.Key.ToUpperInvariant())).Build();
        AddServer(builder, settings.Server, variables);
        LogSetup.AddTo(builder.Logging, variables.GetSection("Logging"));
        AddServices(builder.Services, settings);
        more(builder.Services);

        var app = builder.Build();
        if (settings.Server.TrustedProxies.Length > 0)
        {
            app.UseForwardedHeaders(Trusting(settings.Server));
        }

        app.UseResponseCompression();
        app.UseRouting();
        CrossOrigin.Use(app, settings.Server);
        JwtGuard.Use(app, settings.Server);
        app.UseRateLimiter();
        app.Use(Preconditions.KeepAsync);
        NamedCredentials.Use(app);

        app.MapGateway("/");
        OwnPages.Map(app);
        ((IEndpointRouteBuilder)app).DataSources.Add(app.Services.GetRequiredService<RouteTable>());
        return app;
    }

    private static void AddServer(WebApplicationBuilder builder, ServerSettings server, IConfiguration variables) =>
        builder.WebHost.UseKestrelCore().UseKestrelHttpsConfiguration().UseUrls(server.Urls).ConfigureKestrel(kestrel =>
        {
            kestrel.Configure(variables.GetSection("Kestrel"), reloadOnChange: false);
            kestrel.AddServerHeader = false;

            // Bodies stream through, so how large they may be is for the upstream to say.
            kestrel.Limits.MaxRequestBodySize = null;

            // As the upstream's headers are read, so that bytes outside ASCII arrive as they were sent.
            kestrel.ResponseHeaderEncodingSelector = _ => Encoding.Latin1;
        });

    private static void AddServices(IServiceCollection services, Settings settings)
    {
        var gateway = services.AddGateway(options =>
        {
            (options.SwaggerPath, options.ScriptPath) = (OwnPaths.Swagger, OwnPaths.Root);
            options.AllowedHeaders.Add("X-Api-Key");

            // A read here mostly waits for the network, and each route has a timeout of its own.
            (options.MaxConcurrentRefreshes, options.RefreshTimeout) = (128, TimeSpan.FromHours(1));
            settings.Server.Configure(options);
        });
        if (settings.Server.Redis is { } redis)
        {
            gateway.AddRedis(redis);
        }

        services.AddSingleton(new CurrentSettings(settings));
        services.AddHttpForwarder().AddCors().AddRateLimiter(_ => { });
        services.AddSingleton<RouteTable>().AddSingleton<Forwarder>().AddSingleton<UpstreamClient>().AddSingleton<PollCache>();
        services.AddSingleton<SignalHeaders>().AddSingleton<SignalEndpoints>().AddSingleton<LateWrites>();
        services.AddSingleton<ReadShares>();
        services.AddHealthChecks().AddCheck<UpstreamClient>("upstreams");
        Compression.AddTo(services);
        DocumentPages.AddTo(services);
        JwtGuard.AddTo(services, settings.Server);
    }

    private static ForwardedHeadersOptions Trusting(ServerSettings server)
    {
        var options = new ForwardedHeadersOptions { ForwardedHeaders = ForwardedHeaders.All, ForwardLimit = null };
        options.KnownProxies.Clear();
        options.KnownIPNetworks.Clear();
        Array.ForEach(server.TrustedProxies, options.KnownIPNetworks.Add);
        return options;
    }
}
