using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Twinwire;

/// <summary>Registers a <see cref="GatewayClient"/> for dependency injection.</summary>
public static class GatewayClientServiceCollectionExtensions
{
    /// <summary>
    /// Adds a singleton client that uses the container's logging and clock. It connects when it is first resolved.
    /// It also adds <see cref="GatewayHttpHandler"/>, for <c>AddHttpMessageHandler</c>.
    /// </summary>
    /// <param name="services">The container.</param>
    /// <param name="url">The gateway's prefix, such as <c>https://example.com/api</c>.</param>
    /// <param name="configure">Changes the options.</param>
    public static IServiceCollection AddGatewayClient(
        this IServiceCollection services, string url, Action<GatewayClientOptions>? configure = null) =>
        services.AddGatewayClient(url, (_, options) => configure?.Invoke(options));

    /// <inheritdoc cref="AddGatewayClient(IServiceCollection, string, Action{GatewayClientOptions}?)"/>
    public static IServiceCollection AddGatewayClient(
        this IServiceCollection services, string url, Action<IServiceProvider, GatewayClientOptions> configure)
    {
        ArgumentNullException.ThrowIfNull(url);
        ArgumentNullException.ThrowIfNull(configure);
        services.AddTransient(provider => new GatewayHttpHandler(provider.GetRequiredService<GatewayClient>()));
        return services.AddSingleton(provider =>
        {
            var options = new GatewayClientOptions
            {
                LoggerFactory = provider.GetService<ILoggerFactory>(),
                TimeProvider = provider.GetService<TimeProvider>() ?? TimeProvider.System,
            };
            configure(provider, options);
            return new GatewayClient(url, options);
        });
    }
}
