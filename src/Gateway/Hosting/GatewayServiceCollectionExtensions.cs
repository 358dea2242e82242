using Microsoft.AspNetCore.Diagnostics;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Mvc;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Twinwire.Backplane;
using Twinwire.Connections;
using Twinwire.Diagnostics;
using Twinwire.Dispatch;
using Twinwire.Hosting;
using Twinwire.Idempotency;
using Twinwire.Messaging;
using Twinwire.OpenApi;
using Twinwire.Options;
using Twinwire.Routing;
using Twinwire.Snapshots;
using Twinwire.Validation;

namespace Twinwire;

/// <summary>Adds the gateway to an application.</summary>
public static class GatewayServiceCollectionExtensions
{
    /// <summary>
    /// Registers what <see cref="GatewayEndpointExtensions.MapGateway"/> needs. Calling it again only adds to the options.
    /// </summary>
    public static GatewayBuilder AddGateway(this IServiceCollection services, Action<GatewayOptions>? configure = null)
    {
        ArgumentNullException.ThrowIfNull(services);
        services.AddOptions<GatewayOptions>().Configure(options => configure?.Invoke(options));
        if (!services.Any(service => service.ServiceType == typeof(Dispatcher)))
        {
            AddPipeline(services);
            ValidationServices.AddTo(services);
            OpenApiServices.AddTo(services);
            AddBackplane(services);
            AddSnapshots(services);
            AddMessaging(services);
            AddConnections(services);
            AddIdempotency(services);
            GatewayHealth.AddTo(services);

            // Last, so that they wrap the other decorators: a request that is sent to the socket must not use up its key.
            services.AddSingleton<IEndpointDecorator, SocketOnlyDecorator>();
            services.AddSingleton<IEndpointDecorator, EntryDecorator>();
        }

        return new GatewayBuilder(services);
    }

    private static void AddPipeline(IServiceCollection services)
    {
        services.AddRouting();
        services.AddMetrics();
        services.AddSingleton<GatewayMetrics>();
        services.AddSingleton<RequestTracing>();
        services.TryAddSingleton(TimeProvider.System);

        // A worker has no web host to bring these. It never uses them, but in Development it checks that they exist.
        services.TryAddSingleton<IHttpContextFactory, DefaultHttpContextFactory>();
        services.TryAddSingleton<IWebHostEnvironment>(_ => throw new InvalidOperationException("This host has no web server."));

        services.AddSingleton<IValidateOptions<GatewayOptions>, GatewayOptionsValidator>();

        // First, and so outside even the host's own filters: a replayed request must meet them as a real one does.
        services.Insert(0, ServiceDescriptor.Singleton<IStartupFilter, GatewayStartup>());
        services.AddSingleton<GatewayEdge>();
        services.AddSingleton<Dispatcher>();
        services.AddSingleton<RequestRules>();
        services.AddSingleton<MatcherPolicy, GatewayMatcherPolicy>();
        services.AddSingleton<ErrorResponder>();
        services.AddSingleton<IDeveloperPageExceptionFilter, AnsweredException.DeveloperPageFilter>();
        services.AddSingleton<IDeveloperPageExceptionFilter>(provider => provider.GetRequiredService<ErrorResponder>());
    }

    private static void AddBackplane(IServiceCollection services)
    {
        services.AddSingleton<LocalNode>();
        services.AddSingleton<BackplaneLink>();
        services.AddSingleton<NodeRoster>();
        AddBackplaneUser<NodeQuestions>(services);
        services.AddHostedService<BackplaneService>();
    }

    private static void AddBackplaneUser<T>(IServiceCollection services)
        where T : class, IBackplaneUser =>
        services.AddSingleton<T>().AddSingleton<IBackplaneUser>(provider => provider.GetRequiredService<T>());

    private static void AddIdempotency(IServiceCollection services)
    {
        services.AddSingleton<WriteStore>();
        AddBackplaneUser<WriteLedger>(services);
        services.AddSingleton<IEndpointDecorator, IdempotencyDecorator>();
    }

    private static void AddSnapshots(IServiceCollection services)
    {
        services.AddSingleton<TopicIndex>();
        AddBackplaneUser<RemoteTriggers>(services);
        services.AddSingleton<TriggerPublisher>();
        services.AddSingleton<SnapshotReader>();
        services.AddSingleton<RefreshServices>();
        services.AddSingleton<SharedGroups>();
        services.AddSingleton<SnapshotSources>();
        services.AddSingleton<SnapshotHub>();
        services.AddSingleton<IEndpointDecorator, LiveEndpointDecorator>();
        services.Configure<MvcOptions>(new FeatureBinding<SnapshotContext>(SnapshotContext.Of).AddTo);
    }

    private static void AddMessaging(IServiceCollection services)
    {
        services.AddSingleton<Presence>();
        services.AddSingleton<PeerDirectory>();
        services.AddSingleton<MessagingServices>();
        services.AddSingleton<LocalAudiences>();
        AddBackplaneUser<ClusterAudiences>(services);
        services.AddSingleton<Observers>();
        services.AddSingleton<HookRunner>();
        services.AddSingleton<IGateway, Gateway>();
        services.AddSingleton<IEndpointDecorator, ExceptionMap>();
        services.AddSingleton<IEndpointDecorator, OutcomeDecorator>();
        services.Configure<MvcOptions>(new FeatureBinding<GatewayConnection>(GatewayConnection.Of).AddTo);
        services.Configure<MvcOptions>(mvc => mvc.Filters.Add(new StreamFilters()));
    }

    private static void AddConnections(IServiceCollection services)
    {
        services.AddSingleton<CallServices>();
        services.AddSingleton<IdentityProbe>();
        services.AddSingleton<ConnectionServices>();
        services.AddSingleton<ConnectionRegistry>();
        services.AddHostedService(provider => provider.GetRequiredService<ConnectionRegistry>());
        services.AddSingleton<SocketEndpoint>();
        services.AddSingleton<HttpForwarder>();
    }
}
