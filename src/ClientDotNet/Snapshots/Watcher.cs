using System.Runtime.CompilerServices;
using Microsoft.Extensions.Logging;

namespace Twinwire.Client;

/// <summary>Connects the application's callbacks and enumerators to subscriptions.</summary>
internal sealed class Watcher(SubscriptionTable table, SnapshotScope scope, ILogger logger)
{
    public IDisposable Listen<T>(Target target, Func<Reply, T> read, Func<Snapshot<T>, Task> callback)
    {
        var view = new SnapshotView<T>(read);
        var listener = new Listener(scope, isCallback: true);
        var undo = table.Add(target, listener);
        _ = Background.Run(() => listener.DeliverAsync(
            state => callback(view.Next(state)),
            cause => logger.ListenerFailed(target.ToString(), cause)));
        return undo;
    }

    public async IAsyncEnumerable<Snapshot<T>> WatchAsync<T>(
        Target target, Func<Reply, T> read, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var view = new SnapshotView<T>(read);
        var listener = new Listener(scope, isCallback: false);
        using var undo = table.Add(target, listener);
        await foreach (var state in listener.ReadAllAsync(cancellation).ConfigureAwait(false))
        {
            // The mailbox looks at the token only when it is empty, which under a stream of changes may be never.
            cancellation.ThrowIfCancellationRequested();
            yield return view.Next(state);
            if (state.Ended)
            {
                break;
            }
        }
    }
}
