using Twinwire.Dispatch;

namespace Twinwire.Connections;

/// <summary>The server-wide parts that every call uses, behind one reference.</summary>
internal sealed class CallServices(Dispatcher dispatcher, IOptions<GatewayOptions> options, ILogger<CallServices> logger)
{
    public Dispatcher Dispatcher => dispatcher;

    public GatewayOptions Options { get; } = options.Value;

    public ILogger Logger => logger;
}
