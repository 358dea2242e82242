namespace Twinwire;

/// <summary>
/// The client was reset or disposed, or its user changed. A write may still have run, and must not be tried again: it would be
/// the next user's.
/// </summary>
public sealed class GatewayCancelledException : GatewayException
{
    internal GatewayCancelledException(string message)
        : base(message)
    {
    }
}
