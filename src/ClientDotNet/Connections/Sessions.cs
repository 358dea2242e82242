namespace Twinwire.Client;

/// <summary>A session is the time between two resets. Whatever was begun in one is cancelled with it.</summary>
internal sealed class Sessions(
    Reconnector reconnector, Credentials credentials, ConnectionStatus status, IConnectionObserver observer) : IDisposable
{
    private readonly object _gate = new();
    private CancellationTokenSource _current = new();
    private bool _disposed;

    /// <summary>Completes when the latest session has let go of its socket.</summary>
    public Task Running { get; private set; } = Task.CompletedTask;

    public CancellationToken Current
    {
        get
        {
            lock (_gate)
            {
                ObjectDisposedException.ThrowIf(_disposed, typeof(GatewayClient));
                return _current.Token;
            }
        }
    }

    /// <summary>Ends the running session and begins another. Completes when nothing of the old one is left.</summary>
    public Task StartAsync()
    {
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_disposed, typeof(GatewayClient));
            _ = _current.CancelAsync();
            _current = new();
            var session = _current.Token;
            status.Set(ConnectionState.Connecting, null, null, session);
            credentials.Restart(session);

            var cleared = ClearAfterAsync(Running);
            Running = Background.Run(async () =>
            {
                await cleared.ConfigureAwait(false);
                await reconnector.RunAsync(session).ConfigureAwait(false);
            });
            return cleared;
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _disposed = true;
            _ = _current.CancelAsync();
            status.Finish();
        }
    }

    private async Task ClearAfterAsync(Task previous)
    {
        await previous.ConfigureAwait(false);
        observer.OnIdentityChanged();
    }
}
