using Microsoft.AspNetCore.Hosting;
using Twinwire.Dispatch;
using Twinwire.OpenApi;
using Twinwire.Routing;
using Twinwire.Snapshots;

namespace Twinwire.Hosting;

/// <summary>
/// Captures the whole pipeline for in-process requests. Middleware added with <c>app.Use</c> could not: it lies inside the
/// routing and authentication that <see cref="WebApplication"/> adds by itself.
/// </summary>
internal sealed class GatewayStartup(Dispatcher dispatcher, GatewayEdge edge) : IStartupFilter
{
    public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) => app =>
    {
        app.Use(inner => dispatcher.Pipeline = context => edge.InvokeAsync(context, inner));
        next(app);
        List<RouteEndpoint> endpoints =
            [.. app.ApplicationServices.GetRequiredService<EndpointDataSource>().Endpoints.OfType<RouteEndpoint>()];
        CheckEndpoints(endpoints);
        var markers = endpoints.Where(endpoint => endpoint.Metadata.GetMetadata<PrefixMarker>() is not null);
        CompleteRoutes(app, [.. markers.Select(PrefixMarker.PrefixOf)]);
    };

    /// <summary>The application's route builder lies among the properties, and is not read until the pipeline is built.</summary>
    private static void CompleteRoutes(IApplicationBuilder app, List<string> prefixes)
    {
        if (prefixes.Count > 0 && app.Properties.Values.OfType<IEndpointRouteBuilder>().FirstOrDefault() is { } routes)
        {
            CompletingDataSource.Install(routes, prefixes);
            app.ApplicationServices.GetRequiredService<SwaggerPages>().MapOn(routes);
        }
    }

    private static void CheckEndpoints(List<RouteEndpoint> endpoints)
    {
        var sockets = endpoints.FindAll(endpoint => endpoint.Metadata.GetMetadata<PrefixMarker>()?.IsSocket == true);
        List<string> prefixes = [.. sockets.Select(PrefixMarker.PrefixOf)];
        var repeated = sockets.GroupBy(AddressOf, StringComparer.OrdinalIgnoreCase)
            .Where(same => same.Count() > 1)
            .Select(same => PrefixMarker.PrefixOf(same.First()));
        string[] mistakes =
        [
            .. sockets.Where(socket => socket.RoutePattern.Parameters.Count > 0).Select(socket =>
                $"The prefix {socket.RoutePattern.RawText} has a route parameter. Move that into the names below it."),
            .. repeated.Select(prefix =>
                $"MapGateway was called more than once for \"{prefix}\". Keep the group that the first call returns."),
            .. SnapshotChecks.FindMistakes(endpoints, prefixes).Distinct(),
        ];
        if (mistakes.Length > 0)
        {
            throw new InvalidOperationException(
                string.Join($"{Environment.NewLine}- ", ["The gateway cannot start:", .. mistakes]));
        }
    }

    private static string AddressOf(RouteEndpoint socket) =>
        string.Join(',', socket.Metadata.GetMetadata<IHostMetadata>()?.Hosts ?? []) + PrefixMarker.PrefixOf(socket);
}
