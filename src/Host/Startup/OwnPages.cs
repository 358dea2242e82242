namespace Twinwire.Host;

/// <summary>All that the gateway answers itself, apart from the socket. No path below the root reaches an upstream.</summary>
internal static class OwnPages
{
    private const string Schema = "twinwire.schema.json";

    public static void Map(WebApplication app)
    {
        var own = app.MapGroup(OwnPaths.Root).DisableAutomaticTriggers().ExcludeFromDescription();
        own.MapHealthChecks("health");
        own.MapGet(
            Schema, () => Results.Stream(typeof(OwnPages).Assembly.GetManifestResourceStream(Schema)!, "application/json"));
        app.Services.GetRequiredService<SignalEndpoints>().MapOn(own);
        app.Services.GetRequiredService<DocumentPages>().MapOn(own);
        own.Map("{**rest}", Problem.NoPage.ExecuteAsync).WithOrder(RouteTable.FirstOrder - 1);
    }
}
