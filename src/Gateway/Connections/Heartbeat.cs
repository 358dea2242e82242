using Microsoft.Net.Http.Headers;
using Twinwire.Protocol;

namespace Twinwire.Connections;

/// <summary>One connection's periodic checks. The registry's single timer drives them all.</summary>
internal sealed class Heartbeat(Connection connection, Link link, ConnectionServices services)
{
    private readonly long _opened = services.Time.GetTimestamp();
    private readonly DateTimeOffset? _handshakeExpires = connection.Peer.Identity.Expires;
    private bool _replaysCookie = connection.Origin.Has(HeaderNames.Cookie);
    private long _lastSignedIn = services.Time.GetTimestamp();
    private long? _lastPing;
    private bool _hadExpired;

    private GatewayOptions Options => services.Options;

    private TimeProvider Time => services.Time;

    public void Check()
    {
        if (!connection.HasDeparted)
        {
            CheckCredentials();
            CheckLink();
        }
    }

    private void CheckCredentials()
    {
        if (_replaysCookie && (Time.GetElapsedTime(_opened) >= Options.MaxCookieAge || _handshakeExpires <= Time.GetUtcNow()))
        {
            _replaysCookie = false;
            connection.Retire(CloseCodes.HandshakeExpired, "Reconnect, to present a current cookie.", Options.DeadAfter);
        }

        // Sending checks expiry for itself. Lists of a room's members have to be told.
        var peer = connection.Peer;
        if (_hadExpired != peer.HasExpired)
        {
            _hadExpired = !_hadExpired;
            services.Messaging.Directory.AnnounceRooms(peer);
        }

        if (!peer.OwesSignIn)
        {
            _lastSignedIn = Time.GetTimestamp();
        }
        else if (Time.GetElapsedTime(_lastSignedIn) >= Options.AuthenticateWithin)
        {
            connection.Close(CloseCodes.CredentialsRefused, "No valid token came within AuthenticateWithin.");
        }
    }

    private void CheckLink()
    {
        if (link.Stream is not { } stream)
        {
            return;
        }

        var (silence, stall) = link.Liveness.Measure(Time);
        if (stall >= Options.DeadAfter)
        {
            connection.Close(CloseCodes.TooSlow, "The client stopped reading.");
        }
        else if (silence >= Options.DeadAfter)
        {
            connection.Drop("The client fell silent.");
        }
        else if (_lastPing is not { } last || Time.GetElapsedTime(last) >= Options.PingAfter)
        {
            // A client that is not silent is pinged as well, to keep its round-trip time current.
            _lastPing = Time.GetTimestamp();
            stream.Ping();
        }
    }
}
