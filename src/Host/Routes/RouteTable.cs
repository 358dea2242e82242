using Microsoft.Extensions.Primitives;

namespace Twinwire.Host;

/// <summary>The configured routes as endpoints, which the gateway treats as it does any application's.</summary>
internal sealed class RouteTable : EndpointDataSource
{
    /// <summary>
    /// Behind the gateway's own pages. Each route then has an order of its own, so the first that matches wins.
    /// </summary>
    public const int FirstOrder = 10;

    private readonly Forwarder _forwarder;
    private volatile Version _current;

    public RouteTable(CurrentSettings settings, Forwarder forwarder)
    {
        _forwarder = forwarder;
        _current = Build(settings.Value);
        settings.Changed += () =>
        {
            var replaced = _current;
            _current = Build(settings.Value);
            replaced.Outdated.Cancel();
        };
    }

    public override IReadOnlyList<Endpoint> Endpoints => _current.Endpoints;

    public override IChangeToken GetChangeToken() => new CancellationChangeToken(_current.Outdated.Token);

    private Version Build(Settings settings) =>
        new([.. settings.Routes.Select((route, index) => Build(settings, route, FirstOrder + index))], new());

    private Endpoint Build(Settings settings, Route route, int order)
    {
        RequestDelegate forward = context => _forwarder.ForwardAsync(context, settings, route);
        var endpoint = new RouteEndpointBuilder(forward, route.Pattern, order) { Metadata = { route } };
        var conventions = new Conventions(endpoint);
        if (route.IsLive)
        {
            conventions.WithSnapshot(snapshot =>
            {
                snapshot.DependsOn(route.DependsOn);
                if (route.IsShared)
                {
                    snapshot.Shared();
                }

                if (route.Poll is { } interval)
                {
                    snapshot.RefreshEvery(interval);
                }
            });
        }

        if (route.RateLimit is { } limit)
        {
            conventions.RequireRateLimiting(new RouteLimiter(limit));
        }

        return endpoint.Build();
    }

    private sealed record Version(Endpoint[] Endpoints, CancellationTokenSource Outdated);

    private sealed class Conventions(EndpointBuilder endpoint) : IEndpointConventionBuilder
    {
        public void Add(Action<EndpointBuilder> convention) => convention(endpoint);
    }
}
