using Twinwire.Diagnostics;

namespace Twinwire.Messaging;

/// <summary>Tells every observer, whatever any of them throws.</summary>
internal sealed class Observers(IServiceProvider services, IServiceProviderIsService registered, ILogger<Observers> logger)
{
    // Resolved on first use, because an observer may itself depend on the gateway.
    private readonly Lazy<IGatewayObserver[]> _all = new(() => [.. services.GetServices<IGatewayObserver>()]);

    public bool Any { get; } = registered.IsService(typeof(IGatewayObserver));

    public void Error(GatewayConnection? connection, Exception exception) =>
        Tell(observer => observer.OnError(connection, exception));

    public void Tell(Action<IGatewayObserver> news)
    {
        foreach (var observer in _all.Value)
        {
            try
            {
                news(observer);
            }
            catch (Exception exception)
            {
                logger.ObserverFailed(observer.GetType(), exception);
            }
        }
    }
}
