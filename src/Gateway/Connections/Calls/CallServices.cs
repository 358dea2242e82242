using Microsoft.Extensions.Hosting;
using Twinwire.Diagnostics;
using Twinwire.Dispatch;
using Twinwire.Messaging;
using Twinwire.Outgoing;

namespace Twinwire.Connections;

/// <summary>The server-wide parts that every call uses, behind one reference.</summary>
internal sealed class CallServices(
    Dispatcher dispatcher,
    Observers observers,
    GatewayMetrics metrics,
    IOptions<GatewayOptions> options,
    TimeProvider time,
    IHostEnvironment environment,
    ILogger<CallServices> logger)
{
    public Dispatcher Dispatcher => dispatcher;

    public Observers Observers => observers;

    public GatewayOptions Options { get; } = options.Value;

    public GatewayMetrics Metrics => metrics;

    public TimeProvider Time => time;

    public ILogger Logger => logger;

    /// <summary>Runs a call through the pipeline, in view of the application's observers.</summary>
    public ValueTask<DispatchResult> RunAsync(
        InProcessRequest request, ResponseLimits limits, ByteBudget? budget = null, Action<DispatchResult>? responded = null) =>
        dispatcher.RunAsync(request, limits, budget, observers.Any ? Observe(request) + responded : responded);

    /// <summary>
    /// A sign-in on the socket succeeds and changes nothing, which a developer needs to hear. In production the cause is more
    /// often middleware that renews a cookie, and any client could fill the log with it.
    /// </summary>
    public void ReportDroppedCookie(RequestSpec write) => logger.CookieDropped(
        environment.IsDevelopment() ? LogLevel.Warning : LogLevel.Debug, write.Method, new PathString(write.Path));

    /// <summary>Tells the observers of a call, and returns what tells them of its end.</summary>
    private Action<DispatchResult> Observe(InProcessRequest request)
    {
        var connection = ((ISender)request.Sender!).Present(request.Features.Get<ICallChannel>());
        var call = new ObservedCall { Connection = connection, Method = request.Method, Path = new PathString(request.Path) };
        observers.Tell(observer => observer.OnCallReceived(call));

        var started = time.GetTimestamp();
        return result =>
        {
            var (status, elapsed) = (request.Lifetime.GivenUpWith ?? result.Status, time.GetElapsedTime(started));
            observers.Tell(observer => observer.OnCallCompleted(call, status, elapsed));
        };
    }
}
