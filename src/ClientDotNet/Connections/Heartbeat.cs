using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>Finds a link that has died without closing.</summary>
internal sealed class Heartbeat(SocketReader reader, SocketWriter writer, SocketLifetime lifetime, TimeProvider time)
{
    public async Task RunAsync()
    {
        var limits = lifetime.Limits;
        var pingAfter = TimeSpan.FromMilliseconds(Math.Max(limits.PingAfterMs, 10));
        var patience = TimeSpan.FromMilliseconds(Math.Max(limits.DeadAfterMs - limits.PingAfterMs, 10));
        while (true)
        {
            var heard = reader.LastHeard;
            var untilPing = pingAfter - time.GetElapsedTime(heard);
            if (untilPing > TimeSpan.Zero)
            {
                await PauseAsync(untilPing).ConfigureAwait(false);
                continue;
            }

            // Only a ping that went unanswered condemns the link. Silence may mean no more than that this process was asleep,
            // so the wait is counted in steps taken and not read off the clock.
            writer.Post(new Message { Type = MessageType.Ping });
            for (var left = patience; reader.LastHeard == heard; left -= pingAfter)
            {
                if (left <= TimeSpan.Zero)
                {
                    throw new GatewayConnectionLostException($"The server did not answer a ping within {patience}.");
                }

                await PauseAsync(left < pingAfter ? left : pingAfter).ConfigureAwait(false);
            }
        }
    }

    // Timers drop fractions of a millisecond, which would turn the last one into a busy loop.
    private Task PauseAsync(TimeSpan length) =>
        Task.Delay(TimeSpan.FromMilliseconds(Math.Ceiling(length.TotalMilliseconds)), time, lifetime.Ending);
}
