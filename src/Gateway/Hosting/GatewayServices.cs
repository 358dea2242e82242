using Microsoft.AspNetCore.Diagnostics;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Mvc;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Twinwire.Connections;
using Twinwire.Dispatch;
using Twinwire.Hosting;
using Twinwire.Messaging;
using Twinwire.OpenApi;
using Twinwire.Options;
using Twinwire.Routing;
using Twinwire.Snapshots;
using Twinwire.Validation;

namespace Twinwire;

/// <summary>Adds the gateway to an application.</summary>
public static class GatewayServices
{
    /// <summary>
    /// Registers what <see cref="GatewayEndpoints.MapGateway"/> needs. Calling it again only adds to the options.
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
            AddSnapshots(services);
            AddMessaging(services);
            AddConnections(services);

            // Last, so that it wraps the other decorators.
            services.AddSingleton<IEndpointDecorator, EntryDecorator>();
        }

        return new GatewayBuilder(services);
    }

    private static void AddPipeline(IServiceCollection services)
    {
        services.AddRouting();
        services.TryAddSingleton(TimeProvider.System);
        services.AddSingleton<IValidateOptions<GatewayOptions>, GatewayOptionsValidator>();

        // First, and so outside even the host's own filters: a replayed request must meet them as a real one does.
        services.Insert(0, ServiceDescriptor.Singleton<IStartupFilter, GatewayStartup>());
        services.AddSingleton<GatewayEdge>();
        services.AddSingleton<Dispatcher>();
        services.AddSingleton<RequestRules>();
        services.AddSingleton<MatcherPolicy, GatewayMatcherPolicy>();
        services.AddSingleton<ErrorResponder>();
        services.AddSingleton<IDeveloperPageExceptionFilter>(provider => provider.GetRequiredService<ErrorResponder>());
    }

    private static void AddSnapshots(IServiceCollection services)
    {
        services.AddSingleton<TopicIndex>();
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
        services.AddSingleton<AudiencePicker>();
        services.AddSingleton<Observers>();
        services.AddSingleton<HookRunner>();
        services.AddSingleton<IGateway, Gateway>();
        services.AddSingleton<IEndpointDecorator, ExceptionMap>();
        services.AddSingleton<IEndpointDecorator, OutcomeDecorator>();
        services.AddSingleton<IEndpointDecorator, SocketOnlyDecorator>();
        services.Configure<MvcOptions>(new FeatureBinding<GatewayConnection>(GatewayConnection.Of).AddTo);
        services.Configure<MvcOptions>(mvc => mvc.Filters.Add(new StreamFilters()));
    }

    private static void AddConnections(IServiceCollection services)
    {
        services.AddSingleton<CallServices>();
        services.AddSingleton<IdentityProbe>();
        services.AddSingleton<ConnectionServices>();
        services.AddSingleton<ConnectionRegistry>();
        services.AddSingleton<SocketEndpoint>();
    }
}
