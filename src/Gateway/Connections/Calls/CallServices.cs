using Twinwire.Dispatch;
using Twinwire.Messaging;
using Twinwire.Outgoing;

namespace Twinwire.Connections;

/// <summary>The server-wide parts that every call uses, behind one reference.</summary>
internal sealed class CallServices(
    Dispatcher dispatcher, Observers observers, IOptions<GatewayOptions> options, TimeProvider time, ILogger<CallServices> logger)
{
    public Dispatcher Dispatcher => dispatcher;

    public Observers Observers => observers;

    public GatewayOptions Options { get; } = options.Value;

    public ILogger Logger => logger;

    /// <summary>Runs a call through the pipeline, in view of the application's observers.</summary>
    public ValueTask<DispatchResult> RunAsync(InProcessRequest request, ResponseLimits limits, ByteBudget? budget = null) =>
        observers.Any ? RunObservedAsync(request, limits, budget) : dispatcher.RunAsync(request, limits, budget);

    private async ValueTask<DispatchResult> RunObservedAsync(InProcessRequest request, ResponseLimits limits, ByteBudget? budget)
    {
        var channel = request.Features.Get<ICallChannel>();
        var call =
            new ObservedCall(new GatewayConnection((Peer)request.Sender!, channel), request.Method, new PathString(request.Path));
        observers.Tell(observer => observer.OnCallReceived(call));

        var started = time.GetTimestamp();
        var result = await dispatcher.RunAsync(request, limits, budget);
        var elapsed = time.GetElapsedTime(started);
        var status = channel is Call { IsCancelled: true } ? StatusCodes.Status499ClientClosedRequest : result.Status;
        observers.Tell(observer => observer.OnCallCompleted(call, status, elapsed));
        return result;
    }
}
