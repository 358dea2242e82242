using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Twinwire.Tests.Diagnostics;

public sealed class HealthTests
{
    [Fact]
    public async Task A_single_node_is_healthy_until_it_begins_to_stop()
    {
        await using var app = await TestApp.StartAsync(
            _ => { }, services: services => services.AddHealthChecks(), pipeline: web => web.MapHealthChecks("/health"));
        Assert.Equal("Healthy", await app.Http.GetStringAsync("/health"));

        app.App.Lifetime.StopApplication();

        var report = await app.App.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync();
        var (name, entry) = Assert.Single(report.Entries);
        Assert.Equal(("twinwire", HealthStatus.Unhealthy, "The server is stopping."), (name, entry.Status, entry.Description));
        Assert.Equal(503, (int)(await app.Http.GetAsync("/health")).StatusCode);
    }
}
