using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>What the way in which a link ended asks of the client.</summary>
internal enum Sequel
{
    Reconnect,
    ReplaceToken,
    ForgetUser,
    Stop,
}

/// <summary>How a link ended, read from its close code and the server's last words.</summary>
/// <param name="Sequel">What to do next.</param>
/// <param name="Error">What to tell the application: the server's problem where it gave one.</param>
internal sealed record Parting(Sequel Sequel, GatewayException Error)
{
    /// <summary>
    /// For a socket that never opened. Only a 401 is about the user: a proxy that forbids sockets may answer anything else, and
    /// snapshots are then read by HTTP for as long as the attempts go on.
    /// </summary>
    public static Parting OfHandshake(GatewayException cause) =>
        new(cause is GatewayStatusException { Status: 401 } ? Sequel.ReplaceToken : Sequel.Reconnect, cause);

    public static Parting Of(SocketReader reader, GatewayException cause)
    {
        // After a bye the code is the application's own, even if the protocol has a meaning for the same number.
        if (reader.Bye is { } bye)
        {
            return new(bye.Reconnect ? Sequel.Reconnect : Sequel.Stop, cause);
        }

        var code = (cause as GatewayConnectionLostException)?.CloseCode;
        var problem = reader.LastError is { } error ? Reply.From(error).ToException("The socket's greeting") : null;
        return code switch
        {
            CloseCodes.ConnectionRefused => new(Sequel.Stop, problem ?? cause),
            CloseCodes.CredentialsRefused => new(Sequel.ReplaceToken, problem is { Status: 401 } ? problem : cause),
            CloseCodes.IdentityChanged => new(Sequel.ForgetUser, cause),
            _ when problem is { Status: 401 } => new(Sequel.ReplaceToken, problem),
            _ => new(Sequel.Reconnect, cause),
        };
    }
}
