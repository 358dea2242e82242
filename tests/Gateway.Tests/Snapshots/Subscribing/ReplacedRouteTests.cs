using Microsoft.AspNetCore.Routing;

namespace Twinwire.Tests.Snapshots;

public sealed class ReplacedRouteTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_subscription_takes_on_the_settings_of_the_endpoint_that_now_answers_it(bool shared)
    {
        var (version, value) = ("old", 0);
        await using var app = await TestApp.StartAsync(
            api =>
            {
                api.MapGet("{name:old}", () => value).WithSnapshot(s => _ = shared ? s.Shared() : s);
                api.MapGet("{name:new}", () => value).WithSnapshot(s => (shared ? s.Shared() : s).DependsOn("other"));
            },
            services: services => services.AddRouting(routing =>
            {
                routing.SetParameterPolicy<Version>("old");
                routing.SetParameterPolicy<NextVersion>("new");
            }).AddSingleton<Func<string>>(() => version));
        using var socket = await RawSocket.ConnectAsync(app.Url);
        await socket.SubscribeAsync(1, "value");

        (version, value) = ("new", 1);
        await app.Gateway.TriggerSnapshotAsync("*");
        Assert.Equal("1", (await socket.ReceiveAsync(1)).Body());

        value = 2;
        await app.Gateway.TriggerSnapshotAsync("other");
        Assert.Equal("2", (await socket.ReceiveAsync(1)).Body());
    }

    private class Version(Func<string> current) : IRouteConstraint
    {
        protected virtual string Name => "old";

        public bool Match(
            HttpContext? httpContext, IRouter? route, string routeKey,
            RouteValueDictionary values, RouteDirection routeDirection) =>
            current() == Name;
    }

    private sealed class NextVersion(Func<string> current) : Version(current)
    {
        protected override string Name => "new";
    }
}
