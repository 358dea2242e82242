namespace Twinwire;

/// <summary>A call or a subscription failed. Thrown as itself when the token callback fails or a body cannot be read.</summary>
public class GatewayException : Exception
{
    internal GatewayException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }
}
