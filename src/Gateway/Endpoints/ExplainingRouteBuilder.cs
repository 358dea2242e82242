namespace Twinwire.Endpoints;

/// <summary>
/// Outside Development, minimal APIs answer input that does not bind with an empty 400. The setting that makes them say why
/// holds for the whole application, so this shows it as set to the gateway's group alone.
/// </summary>
internal sealed class ExplainingRouteBuilder(IEndpointRouteBuilder outer) : IEndpointRouteBuilder, IKeyedServiceProvider
{
    private static readonly OptionsWrapper<RouteHandlerOptions> Explaining = new(new() { ThrowOnBadRequest = true });

    public IServiceProvider ServiceProvider => this;

    public ICollection<EndpointDataSource> DataSources => outer.DataSources;

    public IApplicationBuilder CreateApplicationBuilder() => outer.CreateApplicationBuilder();

    public object? GetService(Type serviceType) =>
        serviceType == typeof(IOptions<RouteHandlerOptions>) ? Explaining : outer.ServiceProvider.GetService(serviceType);

    public object? GetKeyedService(Type serviceType, object? serviceKey) =>
        outer.ServiceProvider.GetKeyedService(serviceType, serviceKey);

    public object GetRequiredKeyedService(Type serviceType, object? serviceKey) =>
        outer.ServiceProvider.GetRequiredKeyedService(serviceType, serviceKey);
}
