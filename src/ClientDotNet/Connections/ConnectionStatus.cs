using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>Publishes the state and the open connection, to calls and to the application's listeners.</summary>
internal sealed class ConnectionStatus(ILogger logger)
{
    private const int MaxUnheardChanges = 64;

    private readonly HashSet<Channel<Change>> _listeners = [];
    private readonly Signal _changed = new();
    private volatile Change _current = new(ConnectionState.Connecting, null, null);
    private volatile ConnectionLimits _limits = new();
    private bool _finished;

    public ConnectionState State => _current.State;

    public SocketConnection? Connection => _current.Connection is { Lifetime.IsOpen: true } open ? open : null;

    /// <summary>The limits of the last welcome, or the defaults before the first.</summary>
    public ConnectionLimits Limits => _limits;

    /// <summary>Changes the state, unless the session that reports it has been replaced.</summary>
    public void Set(ConnectionState state, SocketConnection? connection, GatewayException? error, CancellationToken session)
    {
        lock (_listeners)
        {
            if (_finished || session.IsCancellationRequested)
            {
                return;
            }

            var isNews = state != _current.State || error is not null;
            _current = new(state, connection, error);
            if (!isNews)
            {
                return;
            }

            _limits = connection?.Lifetime.Limits ?? _limits;
            foreach (var listener in _listeners)
            {
                listener.Writer.TryWrite(_current with { Connection = null });
            }
        }

        _changed.Pulse();
    }

    /// <summary>Tells listeners why an attempt to connect failed. The state stays as it is.</summary>
    public void Report(GatewayException error, CancellationToken session)
    {
        lock (_listeners)
        {
            // After a loss, a server that cannot be reached is no news, and would hide the close code that says why.
            if (State != ConnectionState.Reconnecting || error is not GatewayConnectionLostException)
            {
                Set(State, null, error, session);
            }
        }
    }

    /// <summary>Reports <see cref="ConnectionState.Closed"/> for good.</summary>
    public void Finish()
    {
        lock (_listeners)
        {
            Set(ConnectionState.Closed, null, null, CancellationToken.None);
            _finished = true;
            foreach (var listener in _listeners)
            {
                listener.Writer.TryComplete();
            }
        }
    }

    public async ValueTask<SocketConnection> WaitForConnectionAsync(CancellationToken cancellation)
    {
        var seen = _current;
        await _changed.UntilAsync(
            () => (seen = _current) is { State: ConnectionState.Closed } or { Connection.Lifetime.IsOpen: true },
            cancellation).ConfigureAwait(false);
        return seen.Connection ?? throw new GatewayConnectionLostException("The client has stopped connecting.", seen.Error);
    }

    public IDisposable ListenToChanges(Func<ConnectionState, Task> listener)
    {
        ConnectionState? heard = null;
        return Listen((state, _) =>
        {
            var isChange = state != heard;
            heard = state;
            return isChange ? listener(state) : Task.CompletedTask;
        });
    }

    public IDisposable Listen(Func<ConnectionState, GatewayException?, Task> listener)
    {
        var changes = Channel.CreateBounded<Change>(
            new BoundedChannelOptions(MaxUnheardChanges) { FullMode = BoundedChannelFullMode.DropOldest });
        lock (_listeners)
        {
            changes.Writer.TryWrite(_current);
            _listeners.Add(changes);
            if (_finished)
            {
                changes.Writer.Complete();
            }
        }

        _ = Background.Run(() => DeliverAsync(changes, listener));
        return new Undo(() =>
        {
            lock (_listeners)
            {
                _listeners.Remove(changes);
                changes.Writer.TryComplete();
                while (changes.Reader.TryRead(out _))
                {
                    // What it has not heard yet, it no longer wants to.
                }
            }
        });
    }

    private async Task DeliverAsync(ChannelReader<Change> changes, Func<ConnectionState, GatewayException?, Task> listener)
    {
        await foreach (var change in changes.ReadAllAsync().ConfigureAwait(false))
        {
            try
            {
                await listener(change.State, change.Error).ConfigureAwait(false);
            }
            catch (Exception cause)
            {
                logger.ListenerFailed("the connection's state", cause);
            }
        }
    }

    private sealed record Change(ConnectionState State, SocketConnection? Connection, GatewayException? Error);
}
