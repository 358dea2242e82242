using System.Reflection;
using Microsoft.AspNetCore.Http.Metadata;
using Microsoft.AspNetCore.Mvc.ApiExplorer;

namespace Twinwire.OpenApi;

/// <summary>
/// The API explorer skips a handler that names no HTTP method. This shows it a stand-in for each method that such a handler
/// answers below a prefix.
/// </summary>
internal sealed class AnyMethodDescriptions(EndpointDataSource source, IServiceProvider services) : IApiDescriptionProvider
{
    /// <summary>What MapFallback gives its endpoint, which is no operation.</summary>
    private const int FallbackOrder = int.MaxValue;

    private static readonly string[] WithBody = [HttpMethods.Post, HttpMethods.Put, HttpMethods.Patch];
    private static readonly string[] All = [HttpMethods.Get, .. WithBody, HttpMethods.Delete];

    /// <summary>The framework's provider for minimal APIs, whose type is not public.</summary>
    private static readonly Type Explorer = new ServiceCollection().AddEndpointsApiExplorer()
        .Single(service => service.ServiceType == typeof(IApiDescriptionProvider)).ImplementationType!;

    public int Order => -500;

    public void OnProvidersExecuting(ApiDescriptionProviderContext context)
    {
        var endpoints = source.Endpoints.OfType<RouteEndpoint>().ToList();
        var prefixes = new Prefixes(endpoints);
        var standIns =
            from route in endpoints.Where(endpoint => prefixes.Below(endpoint.RoutePattern) is not null).GroupBy(RouteOf)
            from endpoint in route
            where MethodsOf(endpoint).Count == 0 && endpoint.Metadata.GetMetadata<MethodInfo>() is not null
            where endpoint.Order != FallbackOrder
            from method in NeedsBody(endpoint) ? WithBody : All
            where !route.SelectMany(MethodsOf).Contains(method, StringComparer.OrdinalIgnoreCase)
            select new RouteEndpoint(
                endpoint.RequestDelegate!, endpoint.RoutePattern, endpoint.Order,
                new([.. endpoint.Metadata, new HttpMethodMetadata([method])]), endpoint.DisplayName);

        var explorer = ActivatorUtilities.CreateInstance(services, Explorer, new DefaultEndpointDataSource(standIns));
        ((IApiDescriptionProvider)explorer).OnProvidersExecuting(context);
    }

    public void OnProvidersExecuted(ApiDescriptionProviderContext context)
    {
    }

    private static string RouteOf(RouteEndpoint endpoint) => string.Join('/', Prefixes.SegmentsOf(endpoint.RoutePattern));

    private static IReadOnlyList<string> MethodsOf(RouteEndpoint endpoint) =>
        endpoint.Metadata.GetMetadata<IHttpMethodMetadata>()?.HttpMethods ?? [];

    private static bool NeedsBody(RouteEndpoint endpoint) => endpoint.Metadata.GetMetadata<IAcceptsMetadata>() is not null;
}
