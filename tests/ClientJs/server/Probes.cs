using System.Collections.Concurrent;

namespace Twinwire.JsTestServer;

/// <summary>Counters by which tests see what handlers did, and gates at which tests hold handlers up.</summary>
internal sealed class Probes
{
    private readonly ConcurrentDictionary<string, int> _counts = new();
    private readonly ConcurrentDictionary<string, TaskCompletionSource> _closedGates = new();

    public int Count(string name) => _counts.GetValueOrDefault(name);

    public int Raise(string name) => _counts.AddOrUpdate(name, 1, (_, count) => count + 1);

    public void Close(string gate) => _closedGates.TryAdd(gate, new(TaskCreationOptions.RunContinuationsAsynchronously));

    public void Open(string gate)
    {
        if (_closedGates.TryRemove(gate, out var closed))
        {
            closed.SetResult();
        }
    }

    /// <summary>Waits while the gate is closed, and counts as <c>waiting-gate</c> and <c>cancelled-gate</c>.</summary>
    public async Task PassAsync(string gate, CancellationToken cancellation)
    {
        if (!_closedGates.TryGetValue(gate, out var closed))
        {
            return;
        }

        Raise($"waiting-{gate}");
        try
        {
            await closed.Task.WaitAsync(cancellation);
        }
        catch (OperationCanceledException)
        {
            Raise($"cancelled-{gate}");
            throw;
        }
    }
}
