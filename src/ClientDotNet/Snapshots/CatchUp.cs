using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>
/// Read your writes: holds a finished write back until callbacks have seen what it changed, or been told they are behind.
/// </summary>
internal sealed class CatchUp(SubscriptionTable table, SnapshotScope scope, ConnectionStatus status, TimeProvider time)
{
    // The server's own wait is as long as its limit, and its answer still has to travel.
    private static readonly TimeSpan Grace = TimeSpan.FromMilliseconds(500);

    /// <summary>
    /// Gets the mark to take before a write is sent. What has had no news since then, the write did not change.
    /// </summary>
    public long Mark() => scope.Tick();

    /// <summary>Never throws: the write has happened, whatever becomes of the wait.</summary>
    public async Task WaitAsync(long writeBegan, int replyStatus, Wire wire, CancellationToken cancellation)
    {
        // A write that fails with 5xx may have changed something all the same, so the server triggers for it.
        if (replyStatus is >= 400 and < 500 || Select(subscription => subscription) is not { Count: > 0 } subscriptions)
        {
            return;
        }

        var limit = TimeSpan.FromMilliseconds(Math.Max(status.Limits.SyncTimeoutMs, 0)) + Grace;
        using var deadline = new Deadline(limit, time, cancellation);
        var inTime = wire == Wire.WebSocket || await SyncAsync(deadline.Token).ConfigureAwait(false);
        inTime &= await WaitForValuesAsync(writeBegan, deadline.Token).ConfigureAwait(false);

        using var grace = inTime ? null : new Deadline(Grace, time, cancellation);
        await WaitForCallbacksAsync(subscriptions, writeBegan, (grace ?? deadline).Token).ConfigureAwait(false);
    }

    private static GatewayTimeoutException Late() => new("The value has not caught up with a write yet.");

    private async Task<bool> SyncAsync(CancellationToken deadline)
    {
        while (table.Reread() is { } connection)
        {
            var sync = RequestSyncAsync(connection);
            try
            {
                if (await sync.WaitAsync(deadline).ConfigureAwait(false))
                {
                    break;
                }
            }
            catch (OperationCanceledException)
            {
                _ = HoldUntilAsync(sync);
                return false;
            }
        }

        return true;
    }

    /// <summary>Returns false if the connection ends first.</summary>
    private async Task<bool> RequestSyncAsync(SocketConnection connection)
    {
        try
        {
            var request = new Message { Type = MessageType.Sync, Id = connection.NextId() };
            var reply = await connection.Calls.SendAsync(request, null, CancellationToken.None).ConfigureAwait(false);
            if (reply is { Status: >= 300 })
            {
                // A new registration is read afresh as well.
                table.RejoinAll(connection);
            }

            return reply is not null;
        }
        catch (GatewayConnectionLostException)
        {
            return false;
        }
    }

    private async Task HoldUntilAsync(Task<bool> sync)
    {
        var (feeds, cause) = (Select(subscription => subscription.Feed), Late());
        lock (scope.Gate)
        {
            feeds.ForEach(feed => feed.Hold(cause));
        }

        if (!await sync.ConfigureAwait(false))
        {
            table.Reread();
        }

        lock (scope.Gate)
        {
            feeds.ForEach(feed => feed.Release());
        }
    }

    private async Task<bool> WaitForValuesAsync(long writeBegan, CancellationToken deadline)
    {
        var behind = Select(subscription => (subscription.Feed, Due: subscription.DueAfter(writeBegan)));
        if (await scope.UntilAsync(AllAnswered, deadline).ConfigureAwait(false))
        {
            return true;
        }

        lock (scope.Gate)
        {
            behind.ForEach(entry => entry.Feed.MarkLate(entry.Due, Late()));
            return false;
        }

        bool AllAnswered()
        {
            behind.RemoveAll(entry => entry.Feed.HasAnswered(entry.Due));
            return behind.Count == 0;
        }
    }

    private Task<bool> WaitForCallbacksAsync(List<Subscription> subscriptions, long writeBegan, CancellationToken deadline)
    {
        List<(Listener Listener, long Tick)> unseen;
        lock (scope.Gate)
        {
            var listeners = subscriptions.SelectMany(subscription => subscription.Feed.Listeners);
            unseen = [.. listeners.Where(each => each.Offered > writeBegan).Select(each => (each, each.Offered))];
        }

        // A callback that writes cannot wait for itself, nor for another that writes and may be waiting for it.
        var fromCallback = Listener.Running is not null;
        return scope.UntilAsync(
            () => unseen.TrueForAll(entry => entry.Listener.HasSeen(entry.Tick) || (fromCallback && entry.Listener.IsWriting)),
            deadline);
    }

    private List<T> Select<T>(Func<Subscription, T> selector)
    {
        lock (scope.Gate)
        {
            return [.. table.All.Select(selector)];
        }
    }
}
