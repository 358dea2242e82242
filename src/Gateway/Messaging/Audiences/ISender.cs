namespace Twinwire.Messaging;

/// <summary>The socket that a request came by.</summary>
internal interface ISender
{
    /// <summary>How application code sees it, during one of its calls or outside any.</summary>
    GatewayConnection Present(ICallChannel? call = null);
}
