namespace Twinwire;

/// <summary>
/// A write's reply was lost, and it could not be established whether the write ran. It has not run more than once. Read the
/// data to find out, before making the write again.
/// </summary>
public sealed class GatewayOutcomeUnknownException : GatewayException
{
    internal GatewayOutcomeUnknownException(string write, Exception? cause)
        : base($"It is not known whether {write} ran. {cause?.Message}".TrimEnd(), cause)
    {
    }
}
