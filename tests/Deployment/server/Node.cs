using System.Net;
using Microsoft.AspNetCore.HttpOverrides;

namespace Twinwire.DeployedApp;

/// <summary>One node of an application that is set up as docs/deployment.md says.</summary>
public static class Node
{
    /// <param name="args">
    /// <c>Name</c>, <c>Data</c> (the folder that nodes share), and optionally <c>Redis</c>, <c>PathBase</c>, <c>Tls</c>,
    /// <c>Origin</c> (another page's, or <c>*</c>) and <c>Gateway:</c> options, each as <c>--Key=value</c>.
    /// </param>
    public static WebApplication Build(string[] args)
    {
        var builder = WebApplication.CreateBuilder([.. args, "--hostBuilder:reloadConfigOnChange=false"]);
        var settings = builder.Configuration;
        builder.Logging.ClearProviders();
        builder.WebHost.ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0, listener =>
        {
            if (settings.GetValue<bool>("Tls"))
            {
                listener.UseHttps(Loopback.Certificate);
            }
        }));

        // Far beyond any test's deadline, so that a node which exits only by running out of time fails its test.
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromMinutes(10));
        builder.Services.AddSingleton(new Store(settings["Data"]!)).AddHealthChecks();
        SignIn.AddTo(builder.Services);
        AddOtherOrigin(builder.Services, settings["Origin"]);
        var gateway = builder.Services.AddGateway(options => settings.Bind("Gateway", options));
        if (settings["Redis"] is { } redis)
        {
            gateway.AddRedis(redis);
        }

        var app = builder.Build();
        app.UseForwardedHeaders(new()
        {
            ForwardedHeaders =
                ForwardedHeaders.XForwardedFor | ForwardedHeaders.XForwardedProto | ForwardedHeaders.XForwardedPrefix,
        });
        app.UsePathBase(settings["PathBase"]);
        app.Use((context, next) =>
        {
            context.Response.Headers["X-Node"] = settings["Name"];
            return next(context);
        });
        app.UseRouting();
        app.UseCors();
        app.UseAuthentication();
        app.UseAuthorization();

        app.MapHealthChecks("/health");
        app.MapGet("/", () => Results.Content("<!doctype html><title>Test</title>", "text/html"));
        SignIn.Map(app);
        Endpoints.Map(app.MapGateway("/api"));
        return app;
    }

    private static void AddOtherOrigin(IServiceCollection services, string? origin)
    {
        services.AddCors();
        if (origin is not null)
        {
            services.AddGateway(options => options.AllowedOrigins.Add(origin));
            services.AddCors(cors => cors.AddDefaultPolicy(policy =>
                (origin == "*" ? policy.AllowAnyOrigin() : policy.WithOrigins(origin).AllowCredentials())
                    .AllowAnyMethod().AllowAnyHeader()));
        }
    }
}
