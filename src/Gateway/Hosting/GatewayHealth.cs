using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Twinwire.Backplane;

namespace Twinwire.Hosting;

/// <summary>The health check named <c>twinwire</c>, which appears wherever the application maps its health checks.</summary>
internal sealed class GatewayHealth(BackplaneLink link, IHostApplicationLifetime lifetime) : IHealthCheck
{
    public static void AddTo(IServiceCollection services)
    {
        services.AddSingleton<GatewayHealth>();
        services.Configure<HealthCheckServiceOptions>(health => health.Registrations.Add(
            new HealthCheckRegistration("twinwire", provider => provider.GetRequiredService<GatewayHealth>(), null, null)));
    }

    /// <summary>An outage only degrades: it hits all nodes at once, and a load balancer must not take them all away.</summary>
    public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default) =>
        Task.FromResult(
            lifetime.ApplicationStopping.IsCancellationRequested ? HealthCheckResult.Unhealthy("The server is stopping.")
            : link is { IsEnabled: true, IsUp: false } ? HealthCheckResult.Degraded("The backplane cannot be reached.")
            : HealthCheckResult.Healthy());
}
