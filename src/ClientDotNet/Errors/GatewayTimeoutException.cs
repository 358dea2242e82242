namespace Twinwire;

/// <summary>No answer came in time. A write may or may not have run.</summary>
public sealed class GatewayTimeoutException : GatewayException
{
    internal GatewayTimeoutException(string message)
        : base(message)
    {
    }
}
