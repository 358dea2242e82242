using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>Follows one URL for all its listeners, across connections and tokens. Used under the scope's lock.</summary>
internal sealed class Subscription(SubscriptionServices services, Target target, SubscriptionIndex index)
    : IRegistrationOwner, IDisposable
{
    private Phase _phase = Phase.Detached;
    private SocketConnection? _connection;
    private Registration? _registration;
    private Poller? _poller;
    private ITimer? _retry;
    private int _failures;
    private int _generation;
    private bool _triedNewToken;

    private enum Phase
    {
        /// <summary>There is no socket. Values come by HTTP, if at all.</summary>
        Detached,

        /// <summary>The server knows it under the id of the current registration.</summary>
        Registered,

        /// <summary>Ended by a 401, and waiting for another token.</summary>
        Unauthorized,

        /// <summary>Ended by a 5xx, and waiting to register again.</summary>
        BackingOff,

        /// <summary>The client has stopped connecting, until it is reset.</summary>
        Stopped,

        /// <summary>Finished, refused, or left by its last listener.</summary>
        Over,
    }

    public Feed Feed { get; } = new(services.Scope);

    public void Attach(SocketConnection connection)
    {
        (_connection, _triedNewToken) = (connection, false);
        Rejoin(offerHeldValue: true, 0);
    }

    public void Detach(GatewayException cause)
    {
        _connection = null;
        Enter(Phase.Detached);
        Feed.Fail(cause, live: false);
    }

    public void Stop(GatewayException cause)
    {
        Enter(Phase.Stopped);
        Feed.End(cause);
    }

    public void Forget()
    {
        Enter(Phase.Detached);
        Feed.Forget();
    }

    public void Receive(Message message)
    {
        _triedNewToken &= message.Type == MessageType.End;
        _failures = message.Type == MessageType.End || message.Stale ? _failures : 0;
        _registration!.Receive(message);
    }

    public void OnTokenAccepted()
    {
        if (_phase == Phase.Unauthorized)
        {
            _triedNewToken = true;
            Rejoin(offerHeldValue: true, 0);
        }
    }

    public void Poll()
    {
        Feed.Expect();
        (_poller ??= new Poller(services, target, Feed, OnPollFailed)).Request();
    }

    /// <summary>
    /// Gets the tick that the feed must reach to show a write begun at this one, or 0 if the write did not change it.
    /// </summary>
    public long DueAfter(long writeBegan) => _phase switch
    {
        Phase.Detached when _poller is null => Feed.Expect(),
        Phase.Registered when !_registration!.IsAnswered => Feed.Due,
        Phase.Registered or Phase.Detached when Feed.Due > writeBegan => Feed.Due,
        _ => 0,
    };

    public void Rejoin(bool offerHeldValue, int misses)
    {
        Enter(Phase.Registered);
        _registration = new Registration(services, target, Feed, _connection!, this, misses);
        index.ById[_registration.Id] = this;
        _registration.Start(offerHeldValue);
    }

    public void OnEnded(Reply reply)
    {
        var error = reply.IsSuccess ? null : reply.ToException($"The snapshot of {target}");
        if (error is { Status: >= 500 })
        {
            BackOff(error);
            return;
        }

        if (error is not { Status: 401 })
        {
            Finish(error);
            return;
        }

        Enter(Phase.Unauthorized);

        // Asking only once stops a loop between an endpoint that refuses everyone and a callback that mints a token each time.
        if (_triedNewToken || !services.Credentials.CanRenew)
        {
            Feed.End(error);
            return;
        }

        _triedNewToken = true;
        Feed.Fail(error, live: false);
        var (connection, refused, generation) = (_connection!, _connection!.Token, _generation);
        _ = Background.Run(() => RenewAsync(connection, refused, generation, error));
    }

    public void Dispose()
    {
        if (_phase != Phase.Over)
        {
            Enter(Phase.Over);
            index.ByPath.Remove(target.Path);
            Feed.Close();
        }
    }

    private void BackOff(GatewayException cause)
    {
        Enter(Phase.BackingOff);
        Feed.Fail(cause, live: false);
        ITimer? timer = null;
        _retry = timer = services.Time.CreateTimer(Retry, null, Backoff.After(_failures++), Timeout.InfiniteTimeSpan);

        void Retry(object? state)
        {
            lock (services.Scope.Gate)
            {
                if (_retry == timer)
                {
                    Rejoin(offerHeldValue: true, 0);
                }
            }
        }
    }

    private async Task RenewAsync(SocketConnection connection, string? refused, int generation, GatewayException error)
    {
        string? token = null;
        try
        {
            token = await services.Credentials.ReplaceAsync(refused, connection.Lifetime.Ending).ConfigureAwait(false);
        }
        catch (Exception cause) when (cause is GatewayException or OperationCanceledException)
        {
            // It waits for a token from elsewhere, as it does when the callback has no other.
        }

        lock (services.Scope.Gate)
        {
            // The phase would not tell: the new token may have been accepted, tried and refused before this runs.
            if (_generation != generation || !connection.Lifetime.IsOpen)
            {
                return;
            }

            if (token is null)
            {
                Feed.End(error);
            }
            else
            {
                Rejoin(offerHeldValue: true, 0);
            }
        }
    }

    private void OnPollFailed(GatewayException cause)
    {
        switch (cause)
        {
            case GatewayStatusException { Status: 401 }:
                Feed.End(cause);
                break;
            case GatewayStatusException { Status: >= 400 and < 500 and not (408 or 429), Code: not Reply.SocketRequired }:
                Finish(cause);
                break;
            default:
                Feed.Fail(cause, live: false);
                break;
        }
    }

    private void Finish(GatewayException? cause)
    {
        Feed.End(cause);
        Dispose();
    }

    /// <summary>Drops all that was under way, so that nothing from before can overwrite what comes next.</summary>
    private void Enter(Phase phase)
    {
        if (_registration is not null)
        {
            index.ById.Remove(_registration.Id);
        }

        _registration?.Dispose();
        _poller?.Dispose();
        _retry?.Dispose();
        _generation++;
        (_phase, _registration, _poller, _retry) = (phase, null, null, null);
    }
}
