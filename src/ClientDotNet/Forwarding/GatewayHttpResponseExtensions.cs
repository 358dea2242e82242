using Twinwire.Client;

namespace Twinwire;

/// <summary>Reads what a <see cref="GatewayHttpHandler"/> adds to a response.</summary>
public static class GatewayHttpResponseExtensions
{
    /// <summary>Gets the wire that carried a response. One from the socket has the header <c>Twinwire-Wire: ws</c>.</summary>
    public static Wire GetWire(this HttpResponseMessage response)
    {
        ArgumentNullException.ThrowIfNull(response);
        return response.Headers.NonValidated.Contains(HttpMessages.WireHeader) ? Wire.WebSocket : Wire.Http;
    }
}
