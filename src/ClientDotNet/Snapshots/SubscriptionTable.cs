using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>All of a client's subscriptions, one to a URL. It passes on to them what happens to the connection.</summary>
internal sealed class SubscriptionTable(SubscriptionServices services) : IConnectionObserver, IDisposable
{
    private readonly SubscriptionIndex _index = new();
    private readonly object _gate = services.Scope.Gate;
    private SocketConnection? _connection;
    private GatewayException? _stopped;
    private bool _unreachable;
    private bool _disposed;

    /// <summary>To be read under the scope's lock.</summary>
    public IReadOnlyCollection<Subscription> All => _index.ByPath.Values;

    public IDisposable Add(Target target, Listener listener)
    {
        lock (_gate)
        {
            Disposal.ThrowIf(_disposed);
            var subscription = _index.ByPath.GetValueOrDefault(target.Path) ?? Start(target);
            subscription.Feed.Add(listener);
            return new Undo(() => Remove(subscription, listener));
        }
    }

    /// <summary>Has every subscription read again by HTTP, or else returns the socket that can be asked to do that.</summary>
    public SocketConnection? Reread()
    {
        lock (_gate)
        {
            if (_connection is { Lifetime.IsOpen: false } ended)
            {
                OnLost(ended, ended.Lifetime.Ended.Result);
            }

            if (_connection is null && _stopped is null)
            {
                // One that is still waiting for its very first answer gets it from the attempt to connect, live if that works.
                ForEach(subscription => subscription.Poll(), subscription => _unreachable || subscription.Feed.Value is not null);
            }

            return All.Count > 0 ? _connection : null;
        }
    }

    public void RejoinAll(SocketConnection connection) =>
        ForEach(subscription => subscription.Attach(connection), _ => connection == _connection);

    public void OnOpened(SocketConnection connection)
    {
        lock (_gate)
        {
            if (!connection.Link.Session.IsCancellationRequested)
            {
                (_connection, _unreachable) = (connection, false);
                RejoinAll(connection);
            }
        }
    }

    public void OnMessage(SocketConnection connection, Message message)
    {
        lock (_gate)
        {
            if (connection == _connection)
            {
                _index.ById.GetValueOrDefault(message.Id)?.Receive(message);
            }
        }
    }

    public void OnTokenAccepted(SocketConnection connection) =>
        ForEach(subscription => subscription.OnTokenAccepted(), _ => connection == _connection);

    public void OnLost(SocketConnection connection, GatewayException cause)
    {
        lock (_gate)
        {
            if (connection == _connection)
            {
                _connection = null;
                ForEach(subscription => subscription.Detach(cause));
            }
        }
    }

    public void OnUnreachable()
    {
        lock (_gate)
        {
            _unreachable = true;
            ForEach(subscription => subscription.Poll());
        }
    }

    public void OnStopped(GatewayException cause, CancellationToken session)
    {
        lock (_gate)
        {
            if (!session.IsCancellationRequested)
            {
                _stopped = cause;
                ForEach(subscription => subscription.Stop(cause));
            }
        }
    }

    /// <summary>The user may be another from here on, so nothing that is held may be shown again.</summary>
    public void Forget()
    {
        lock (_gate)
        {
            (_connection, _stopped, _unreachable) = (null, null, false);
            ForEach(subscription => subscription.Forget());
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _disposed = true;
            ForEach(subscription => subscription.Feed.Listeners.ToList().ForEach(listener => Remove(subscription, listener)));
        }
    }

    private Subscription Start(Target target)
    {
        var subscription = _index.ByPath[target.Path] = new Subscription(services, target, _index);
        if (_connection is not null)
        {
            subscription.Attach(_connection);
        }
        else if (_stopped is not null)
        {
            subscription.Stop(_stopped);
        }
        else if (_unreachable)
        {
            subscription.Poll();
        }

        return subscription;
    }

    private void Remove(Subscription subscription, Listener listener)
    {
        lock (_gate)
        {
            subscription.Feed.Remove(listener);
            if (subscription.Feed.Listeners.Count == 0)
            {
                subscription.Dispose();
            }
        }
    }

    private void ForEach(Action<Subscription> action, Func<Subscription, bool>? filter = null)
    {
        lock (_gate)
        {
            All.Where(filter ?? (_ => true)).ToList().ForEach(action);
        }
    }
}
