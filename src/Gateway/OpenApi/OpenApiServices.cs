using Microsoft.AspNetCore.Mvc.ApiExplorer;
using Microsoft.Extensions.Hosting;
using Swashbuckle.AspNetCore.SwaggerGen;

namespace Twinwire.OpenApi;

internal static class OpenApiServices
{
    public static void AddTo(IServiceCollection services)
    {
        // First, so that whatever the application sets, null included, comes after.
        services.Insert(0, ServiceDescriptor.Singleton<IConfigureOptions<GatewayOptions>>(DefaultPath));

        var added = 0;
        if (SwaggerSetUps(services) == 0)
        {
            services.AddSwaggerGen();
            added++;
        }

        services.AddEndpointsApiExplorer();
        services.AddTransient<IApiDescriptionProvider, AnyMethodDescriptions>();
        services.AddTransient<IApiDescriptionProvider, GatewayDescriptions>();
        services.AddSingleton<GatewayDocument>();
        services.AddSingleton<AsyncApiDocument>();
        services.AddSingleton(provider => new SwaggerPages(provider, applicationHasSwagger: SwaggerSetUps(services) > added));

        // After the application's own filters, whichever call came first, so that what they say stands.
        services.PostConfigure<SwaggerGenOptions>(swagger =>
        {
            swagger.OperationFilter<LiveOperations>();
            swagger.OperationFilter<SocketOnlyOperations>();
            swagger.OperationFilter<ErrorResponses>();
            swagger.OperationFilter<RequestRulesFilter>();
            swagger.DocumentFilter<ConstraintPlacement>();
            swagger.DocumentFilter<BearerSecurity>();
            swagger.DocumentFilter<OperationNames>();
        });
    }

    private static ConfigureOptions<GatewayOptions> DefaultPath(IServiceProvider services) => new(options =>
        options.SwaggerPath = services.GetService<IHostEnvironment>()?.IsDevelopment() == true ? "/swagger" : null);

    /// <summary>Each call of <c>AddSwaggerGen</c> leaves one of these.</summary>
    private static int SwaggerSetUps(IServiceCollection services) => services.Count(service =>
        service.ServiceType == typeof(IConfigureOptions<SwaggerGeneratorOptions>)
        && service.ImplementationType?.Assembly == typeof(SwaggerGenerator).Assembly);
}
