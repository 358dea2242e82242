namespace Twinwire.Messaging;

internal enum PeerStanding
{
    /// <summary>The socket is open, but the server has not decided on it.</summary>
    Arriving,

    /// <summary>
    /// Its connected hooks are running. It gets only what is sent to it by id, or to a room that they put it in.
    /// </summary>
    OnTrial,
    Admitted,
    Gone,
}
