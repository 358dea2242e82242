using System.Collections.Concurrent;

namespace Twinwire.ClientDotNet.Tests;

/// <summary>A listener that keeps all that it is given.</summary>
internal sealed class Seen<T> : IDisposable
{
    private readonly ConcurrentQueue<Snapshot<T>> _all = new();
    private readonly IDisposable _undo;
    private volatile Snapshot<T>? _latest;

    public Seen(GatewayClient client, string name, object? query = null) =>
        _undo = client.OnSnapshot<T>(name, query, snapshot =>
        {
            _all.Enqueue(snapshot);
            _latest = snapshot;
        });

    public IReadOnlyCollection<Snapshot<T>> All => _all;

    public Snapshot<T> Latest => _latest ?? new();

    public async Task<Snapshot<T>> UntilAsync(Func<Snapshot<T>, bool> condition)
    {
        Snapshot<T>? found = null;
        await Wait.UntilAsync(() => (found = _latest) is not null && condition(found));
        return found!;
    }

    /// <summary>Waits for this value, live and current.</summary>
    public Task<Snapshot<T>> ReachAsync(T value) =>
        UntilAsync(snapshot => snapshot is { Live: true, Stale: false } && Equals(snapshot.Data, value));

    public void Dispose() => _undo.Dispose();
}
