namespace Twinwire.Client;

/// <summary>A session is the time between two resets. Whatever was begun in one is cancelled with it.</summary>
internal sealed class Sessions : IDisposable
{
    private readonly object _gate = new();
    private readonly Credentials _credentials;
    private readonly ConnectionStatus _status;
    private readonly Action _dropHeldData;
    private CancellationTokenSource _current = new();
    private CancellationTokenSource _user = new();
    private bool _disposed;

    /// <param name="credentials">Forgotten with each session.</param>
    /// <param name="status">Starts over with each session.</param>
    /// <param name="dropHeldData">Drops all that the client holds for a user, without blocking.</param>
    public Sessions(Credentials credentials, ConnectionStatus status, Action dropHeldData)
    {
        (_credentials, _status, _dropHeldData) = (credentials, status, dropHeldData);
        credentials.Restart(_current.Token);
    }

    /// <summary>Completes when the latest session has let go of its socket.</summary>
    public Task Running { get; private set; } = Task.CompletedTask;

    public CancellationToken Current => Tokens.Session;

    /// <summary>The second fires with the first, and also when the server finds that the user has changed.</summary>
    public (CancellationToken Session, CancellationToken User) Tokens
    {
        get
        {
            lock (_gate)
            {
                Disposal.ThrowIf(_disposed);
                return (_current.Token, _user.Token);
            }
        }
    }

    /// <summary>Runs the current session once the one before it has let go of its socket, and completes at that moment.</summary>
    public Task Run(Func<CancellationToken, Task> stayConnected)
    {
        lock (_gate)
        {
            var (previous, session) = (Running, _current.Token);
            Running = Background.Run(async () =>
            {
                await previous.ConfigureAwait(false);
                await stayConnected(session).ConfigureAwait(false);
            });
            return previous;
        }
    }

    /// <summary>Ends the running session and begins another. What is held goes at once, not when the socket has closed.</summary>
    public Task ResetAsync(Func<CancellationToken, Task> stayConnected)
    {
        lock (_gate)
        {
            Disposal.ThrowIf(_disposed);
            _ = _current.CancelAsync();
            _current = new();
            _status.Set(ConnectionState.Connecting, null, null, _current.Token);
            _credentials.Restart(_current.Token);
            ForgetUser(_current.Token);
            return Run(stayConnected);
        }
    }

    /// <summary>Does nothing if the session that asks has been replaced.</summary>
    public void ForgetUser(CancellationToken session)
    {
        lock (_gate)
        {
            if (!session.IsCancellationRequested)
            {
                _ = _user.CancelAsync();
                _user = new();
                _dropHeldData();
            }
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _disposed = true;
            _ = _current.CancelAsync();
            _ = _user.CancelAsync();
            _status.Finish();
        }
    }
}
