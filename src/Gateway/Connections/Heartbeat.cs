using Microsoft.Net.Http.Headers;
using Twinwire.Protocol;

namespace Twinwire.Connections;

/// <summary>One connection's periodic checks. The registry's single timer drives them all.</summary>
internal sealed class Heartbeat(Connection connection, Link link, ConnectionServices services)
{
    private readonly long _opened = services.Time.GetTimestamp();
    private readonly bool _replaysCookie = connection.Origin.Has(HeaderNames.Cookie);
    private readonly DateTimeOffset? _handshakeExpires = connection.Greeter.Identity.Expires;
    private Task _ping = Task.CompletedTask;
    private long _lastPing = services.Time.GetTimestamp();

    public void Check()
    {
        var (options, time) = (services.Options, services.Time);
        if (_replaysCookie && (time.GetElapsedTime(_opened) >= options.MaxCookieAge || _handshakeExpires <= time.GetUtcNow()))
        {
            _ = connection.RetireAsync(CloseCodes.HandshakeExpired, "Reconnect, to present a current cookie.");
        }

        if (link.Stream is not { } stream || connection.IsClosing)
        {
            return;
        }

        var (silence, stall) = link.Liveness.Measure(time);
        if (stall >= options.DeadAfter)
        {
            connection.Close(CloseCodes.TooSlow, "The client stopped reading.");
        }
        else if (silence >= options.DeadAfter)
        {
            connection.Drop("The client fell silent.");
        }
        else if ((silence >= options.PingAfter || link.Liveness.ReaderPaused) && _ping.IsCompleted
            && time.GetElapsedTime(_lastPing) >= options.PingAfter)
        {
            _lastPing = time.GetTimestamp();
            _ping = stream.PingAsync();
        }
    }
}
