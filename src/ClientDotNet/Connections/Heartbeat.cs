using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>Finds a link that has died without closing.</summary>
internal sealed class Heartbeat(SocketLink link, TimeProvider time)
{
    private static readonly TimeSpan ProbePatience = TimeSpan.FromSeconds(3);

    private long _readsAtProbe = -1;

    /// <summary>Whether nothing has come since the last <see cref="Probe"/>.</summary>
    public bool IsProbing => Interlocked.Read(ref _readsAtProbe) == link.Reader.Reads;

    /// <summary>Pings now, with little patience, because there is reason to think that the link has died.</summary>
    public void Probe()
    {
        var reads = link.Reader.Reads;
        if (Interlocked.Exchange(ref _readsAtProbe, reads) == reads)
        {
            return;
        }

        link.Writer.Post(new Message { Type = MessageType.Ping });
        _ = link.Supervise(async () =>
        {
            await PauseAsync(ProbePatience).ConfigureAwait(false);
            if (link.Reader.Reads == reads)
            {
                throw Unanswered(ProbePatience);
            }
        });
    }

    public async Task RunAsync()
    {
        var limits = link.Lifetime.Limits;
        var pingAfter = TimeSpan.FromMilliseconds(Math.Max(limits.PingAfterMs, 10));
        var patience = TimeSpan.FromMilliseconds(Math.Max(limits.DeadAfterMs - limits.PingAfterMs, 10));
        while (true)
        {
            var heard = link.Reader.LastHeard;
            var untilPing = pingAfter - time.GetElapsedTime(heard);
            if (untilPing > TimeSpan.Zero)
            {
                await PauseAsync(untilPing).ConfigureAwait(false);
                continue;
            }

            // Only a ping that went unanswered condemns the link. Silence may mean no more than that this process was asleep,
            // so the wait is counted in steps taken and not read off the clock.
            link.Writer.Post(new Message { Type = MessageType.Ping });
            for (var left = patience; link.Reader.LastHeard == heard; left -= pingAfter)
            {
                if (left <= TimeSpan.Zero)
                {
                    throw Unanswered(patience);
                }

                await PauseAsync(left < pingAfter ? left : pingAfter).ConfigureAwait(false);
            }
        }
    }

    private static GatewayConnectionLostException Unanswered(TimeSpan patience) =>
        new($"The server did not answer a ping within {patience}.");

    // Timers drop fractions of a millisecond, which would turn the last one into a busy loop.
    private Task PauseAsync(TimeSpan length) =>
        Task.Delay(TimeSpan.FromMilliseconds(Math.Ceiling(length.TotalMilliseconds)), time, link.Lifetime.Ending);
}
