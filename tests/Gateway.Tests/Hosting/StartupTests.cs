using Microsoft.Extensions.Options;
using Twinwire.Tests.Dispatch;

namespace Twinwire.Tests.Hosting;

public sealed class StartupTests
{
    [Fact]
    public async Task Mistakes_in_the_endpoints_are_reported_together_each_with_its_cure()
    {
        var failure = await Assert.ThrowsAsync<InvalidOperationException>(() => TestApp.StartAsync(
            api =>
            {
                api.MapGet("private", [Snapshot(RecheckEveryMs = 5)] () => 1);
                api.On("no-get").Post(() => 1).Snapshot();
                api.On("todos/{id}").Get(() => 1).Snapshot(snapshot => snapshot.DependsOn("lists/{list}"));
            },
            pipeline: web =>
            {
                web.MapGateway("/API/");
                web.MapGroup("/tenants/{tenant}").MapGateway("/live");
                web.MapGet("/outside", () => 1).WithSnapshot();
            }));

        string[] expected =
        [
            "The gateway cannot start:",
            "/tenants/{tenant}/live/ has a route parameter. Move that into the names below it.",
            "more than once for \"/API\". Keep the group that the first call returns.",
            "/outside is live, but lies below no gateway. Move it below the prefix",
            "names {list}, which is no parameter of /api/todos/{id}",
            "/api/private sets RecheckEveryMs, but is not shared.",
            "/api/no-get is marked as a snapshot, but has no GET. Add one.",
        ];
        Assert.All(expected, line => Assert.Contains(line, failure.Message, StringComparison.Ordinal));
        Assert.Equal(expected.Length, failure.Message.Split('\n').Length);
    }

    [Fact]
    public async Task Gateways_for_different_hosts_may_share_a_prefix()
    {
        await using var app = await TestApp.StartAsync(
            _ => { },
            pipeline: web =>
            {
                web.MapGroup("").RequireHost("red.example").MapGateway("/live").On("who").Get(() => "red");
                web.MapGroup("").RequireHost("blue.example").MapGateway("/live").On("who").Get(() => "blue");
            });
        using var wires = await Wires.OpenAsync(app, new Uri(app.Url, "/live/"), ("Host", "blue.example"));

        Assert.Equal("blue", (await wires.BothAsync("GET who")).Body);
    }

    [Fact]
    public async Task MapGateway_without_AddGateway_says_what_to_call()
    {
        var builder = WebApplication.CreateSlimBuilder(["--hostBuilder:reloadConfigOnChange=false"]);
        await using var app = builder.Build();

        var failure = Assert.Throws<InvalidOperationException>(() => app.MapGateway());

        Assert.Contains("builder.Services.AddGateway()", failure.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_second_AddGateway_only_adds_to_the_options()
    {
        await using var app = await TestApp.StartAsync(
            api => api.On("x").Get(() => 1),
            options => options.MaxJsonDepth = 5,
            services =>
            {
                var before = services.Count;
                services.AddGateway(options => options.MaxCallsPerConnection = 7);
                Assert.Equal(typeof(IConfigureOptions<GatewayOptions>), Assert.Single(services.Skip(before)).ServiceType);
            });

        var options = app.App.Services.GetRequiredService<IOptions<GatewayOptions>>().Value;

        Assert.Equal((5, 7), (options.MaxJsonDepth, options.MaxCallsPerConnection));
    }
}
