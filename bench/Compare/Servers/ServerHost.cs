namespace Compare;

/// <summary>What all the .NET servers share: the settings and the logging of a new web project.</summary>
internal static class ServerHost
{
    public static async Task RunAsync(ServerKind kind, IConfiguration settings)
    {
        var builder = WebApplication.CreateBuilder(
            new WebApplicationOptions { EnvironmentName = Environments.Production, ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseUrls(settings["urls"]!);
        builder.Logging.SetMinimumLevel(LogLevel.Warning);

        // It would report each call that the end of a round cuts off.
        builder.Logging.AddFilter("Yarp", LogLevel.Error);
        builder.Services.AddSingleton<Board>();
        await using var app = kind switch
        {
            ServerKind.Twinwire => TwinwireServer.Build(builder, jwt: false),
            ServerKind.TwinwireJwt => TwinwireServer.Build(builder, jwt: true),
            ServerKind.SignalR or ServerKind.SignalRMessagePack => SignalRServer.Build(builder, jwt: false),
            ServerKind.SignalRJwt => SignalRServer.Build(builder, jwt: true),
            ServerKind.Floor => FloorServer.Build(builder),
            ServerKind.Rest or ServerKind.Upstream => BuildRest(builder),
            ServerKind.Yarp => BuildYarp(builder, settings["upstream"]!),
            _ => throw new ArgumentOutOfRangeException(nameof(kind), kind, "This server is another program."),
        };
        app.MapPost("/collect", () => GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true));
        await app.StartAsync();

        // The input closes when the driver ends, however it ends.
        await Console.OpenStandardInput().CopyToAsync(Stream.Null);
    }

    private static WebApplication BuildRest(WebApplicationBuilder builder)
    {
        var app = builder.Build();
        app.MapGroup("/api").MapPost("echo", (Note note) => note);
        return app;
    }

    private static WebApplication BuildYarp(WebApplicationBuilder builder, string upstream)
    {
        builder.Services.AddHttpForwarder();
        var app = builder.Build();
        app.MapForwarder("/{**path}", upstream);
        return app;
    }
}
