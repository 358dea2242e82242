namespace Twinwire.Client;

/// <summary>Runs an action at the first <see cref="Dispose"/>.</summary>
internal sealed class Undo(Action undo) : IDisposable
{
    private Action? _undo = undo;

    public void Dispose() => Interlocked.Exchange(ref _undo, null)?.Invoke();
}
