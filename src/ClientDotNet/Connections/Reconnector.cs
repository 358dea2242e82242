using Microsoft.Extensions.Logging;

namespace Twinwire.Client;

/// <summary>Keeps a socket open for as long as a session lasts, at the pace that the resilience pipeline sets.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "Each run releases its connection.")]
internal sealed class Reconnector(
    Handshake handshake,
    Credentials credentials,
    Pacer pacer,
    ConnectionStatus status,
    IConnectionObserver observer,
    IInbox inbox,
    Sessions sessions,
    TimeProvider time,
    ILogger logger)
{
    private static readonly TimeSpan HealthyAfter = TimeSpan.FromSeconds(5);

    // Sessions run one after another, so these belong to one at a time.
    private SocketConnection? _connection;
    private GatewayException? _unreportedLoss;
    private Task _closing = Task.CompletedTask;
    private int _refusals;
    private string? _refusedToken;
    private GatewayException? _refusal;
    private GatewayException? _dismissal;

    public async Task RunAsync(CancellationToken session)
    {
        (_unreportedLoss, _refusal, _dismissal, _refusals) = (null, null, null, 0);
        var cause = await StayConnectedAsync(session).ConfigureAwait(false);
        Release(new("The client closed the socket."));
        if (!session.IsCancellationRequested)
        {
            var error = cause as GatewayException ?? new GatewayConnectionLostException("The reconnect pipeline gave up.", cause);
            logger.Stopped(error);
            observer.OnStopped(error, session);
            status.Set(ConnectionState.Closed, null, error, session);
        }

        await _closing.ConfigureAwait(false);
    }

    /// <summary>Tests the link at once if there is one, and otherwise tries for one at once.</summary>
    public void Wake()
    {
        if (status.Connection is { } connection)
        {
            connection.Heartbeat.Probe();
        }
        else
        {
            pacer.Skip();
        }
    }

    /// <summary>Returns why it could not.</summary>
    private async Task<Exception?> StayConnectedAsync(CancellationToken session)
    {
        try
        {
            // One execution of the pipeline ends with a connection that has proved healthy, so the next backs off afresh.
            while (await pacer.ExecuteAsync(attempt => AttemptAsync(attempt, session), session).ConfigureAwait(false))
            {
                _unreportedLoss = Drop(await _connection!.Lifetime.Ended.WaitAsync(session).ConfigureAwait(false), session);
                if (_dismissal is not null)
                {
                    break;
                }
            }

            return _dismissal ?? _refusal;
        }
        catch (Exception cause)
        {
            return cause;
        }
    }

    /// <summary>Returns true with a healthy connection, and false when the client must stop. Throws to be tried again.</summary>
    private async ValueTask<bool> AttemptAsync(CancellationToken attempt, CancellationToken session)
    {
        // The loss counts as the first failure. Even the first retry is then jittered, and a restarted server is not stampeded.
        if (Interlocked.Exchange(ref _unreportedLoss, null) is { } loss)
        {
            throw loss;
        }

        pacer.ForgetSkip();
        if (await OpenAsync(attempt, session).ConfigureAwait(false) is not { } greeting)
        {
            return false;
        }

        var connection = _connection = new SocketConnection(greeting, credentials, time, logger);
        Announce(connection, session);
        try
        {
            // Not under the attempt's token: a timeout in the pipeline is meant for connecting, not for being connected.
            var cause = await connection.Lifetime.Ended.WaitAsync(HealthyAfter, time, session).ConfigureAwait(false);
            var error = Drop(cause, session);
            return _dismissal is null ? throw error : false;
        }
        catch (TimeoutException)
        {
            return true;
        }
    }

    private void Announce(SocketConnection connection, CancellationToken session)
    {
        pacer.ForgetSkip();
        status.Set(ConnectionState.Connected, connection, null, session);
        observer.OnOpened(connection);

        // Before reading starts, so that listeners hear of the connection ahead of the events behind its welcome.
        inbox.OnOpened(connection);
        connection.Start(observer, inbox);
        logger.Connected(connection.Welcome.Connection);
    }

    private async Task<Greeting?> OpenAsync(CancellationToken attempt, CancellationToken session)
    {
        try
        {
            while (_refusals < 2 && _dismissal is null)
            {
                var token = await credentials.AskAsync(attempt).ConfigureAwait(false);
                if (_refusals > 0 && token == _refusedToken)
                {
                    break;
                }

                var (greeting, parting) = await handshake.OpenAsync(token, attempt, session).ConfigureAwait(false);
                if (parting is null)
                {
                    (_refusal, _refusals) = (null, 0);
                    return greeting;
                }

                Heed(parting, token, session);
                if (parting.Sequel is Sequel.Reconnect or Sequel.ForgetUser)
                {
                    throw parting.Error;
                }
            }

            return null;
        }
        catch (Exception cause) when (!session.IsCancellationRequested)
        {
            logger.ConnectFailed(cause);
            observer.OnUnreachable();

            // Anything else is the pipeline's own cancellation, as by a timeout of the application's.
            var error = cause as GatewayException ?? new GatewayTimeoutException("The attempt to connect was cut short.");
            status.Report(error, session);
            throw;
        }
    }

    private void Heed(Parting parting, string? token, CancellationToken session)
    {
        switch (parting.Sequel)
        {
            case Sequel.ReplaceToken:
                (_refusedToken, _refusal, _refusals) = (token, parting.Error, _refusals + 1);
                break;
            case Sequel.ForgetUser:
                sessions.ForgetUser(session);
                break;
            case Sequel.Stop:
                _dismissal = parting.Error;
                break;
        }
    }

    private GatewayException Drop(GatewayConnectionLostException cause, CancellationToken session)
    {
        session.ThrowIfCancellationRequested();
        logger.ConnectionLost(cause);
        var (parting, token) = (Parting.Of(_connection!.Link.Reader, cause), _connection.Token);
        if (_connection.Heartbeat.IsProbing)
        {
            pacer.Skip();
        }

        Release(cause);
        Heed(parting, token, session);
        if (_dismissal is null)
        {
            status.Set(ConnectionState.Reconnecting, null, parting.Error, session);
        }

        return parting.Error;
    }

    private void Release(GatewayConnectionLostException cause)
    {
        if (Interlocked.Exchange(ref _connection, null) is { } connection)
        {
            connection.Lifetime.End(cause);
            observer.OnLost(connection, cause);

            // A goodbye on a dead link takes its whole grace, which the next attempt need not wait for.
            _closing = Task.WhenAll(_closing, connection.DisposeAsync().AsTask());
        }
    }
}
