using Microsoft.Extensions.Logging;
using Polly;
using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>Keeps a socket open for as long as a session lasts, at the pace that the resilience pipeline sets.</summary>
internal sealed class Reconnector(
    Handshake handshake,
    Credentials credentials,
    ResiliencePipeline pipeline,
    ConnectionStatus status,
    IConnectionObserver observer,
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

    public async Task RunAsync(CancellationToken session)
    {
        (_unreportedLoss, _refusal, _refusals) = (null, null, 0);
        var cause = await StayConnectedAsync(session).ConfigureAwait(false);
        Release(new("The client closed the socket."));
        if (!session.IsCancellationRequested)
        {
            var error = cause as GatewayException ?? new GatewayConnectionLostException("The reconnect pipeline gave up.", cause);
            logger.Stopped(error);
            observer.OnStopped(error);
            status.Set(ConnectionState.Closed, null, error, session);
        }

        await _closing.ConfigureAwait(false);
    }

    /// <summary>Returns why it could not.</summary>
    private async Task<Exception?> StayConnectedAsync(CancellationToken session)
    {
        try
        {
            // One execution of the pipeline ends with a connection that has proved healthy, so the next backs off afresh.
            while (await pipeline.ExecuteAsync(attempt => AttemptAsync(attempt, session), session).ConfigureAwait(false))
            {
                _unreportedLoss = Drop(await _connection!.Lifetime.Ended.WaitAsync(session).ConfigureAwait(false), session);
            }

            return _refusal;
        }
        catch (Exception cause)
        {
            return cause;
        }
    }

    /// <summary>
    /// Returns true with a healthy connection and false when credentials are refused. Throws to be tried again.
    /// </summary>
    private async ValueTask<bool> AttemptAsync(CancellationToken attempt, CancellationToken session)
    {
        // The loss counts as the first failure. Even the first retry is then jittered, and a restarted server is not stampeded.
        if (Interlocked.Exchange(ref _unreportedLoss, null) is { } loss)
        {
            throw loss;
        }

        if (await OpenAsync(attempt, session).ConfigureAwait(false) is not { } greeting)
        {
            return false;
        }

        var connection = _connection = SocketConnection.Start(greeting, credentials, observer, time, logger);
        session.ThrowIfCancellationRequested();
        status.Set(ConnectionState.Connected, connection, null, session);
        observer.OnOpened(connection);
        logger.Connected(greeting.Welcome.Connection);
        try
        {
            // Not under the attempt's token: a timeout in the pipeline is meant for connecting, not for being connected.
            throw Drop(await connection.Lifetime.Ended.WaitAsync(HealthyAfter, time, session).ConfigureAwait(false), session);
        }
        catch (TimeoutException)
        {
            return true;
        }
    }

    private async Task<Greeting?> OpenAsync(CancellationToken attempt, CancellationToken session)
    {
        while (_refusals < 2)
        {
            string? token = null;
            try
            {
                token = await credentials.AskAsync(attempt).ConfigureAwait(false);
                if (_refusals > 0 && token == _refusedToken)
                {
                    break;
                }

                var greeting = await handshake.OpenAsync(token, attempt).ConfigureAwait(false);
                (_refusal, _refusals) = (null, 0);
                return greeting;
            }
            catch (GatewayException cause) when (IsRefusal(cause))
            {
                NoteRefusal(token, cause);
            }
            catch (Exception cause) when (!session.IsCancellationRequested)
            {
                logger.ConnectFailed(cause);
                observer.OnUnreachable();
                throw;
            }
        }

        return null;
    }

    private static bool IsRefusal(GatewayException cause) =>
        cause is GatewayStatusException { Status: 401 }
            or GatewayConnectionLostException { CloseCode: CloseCodes.CredentialsRefused };

    private void NoteRefusal(string? token, GatewayException cause) =>
        (_refusedToken, _refusal, _refusals) = (token, cause, _refusals + 1);

    private GatewayConnectionLostException Drop(GatewayConnectionLostException cause, CancellationToken session)
    {
        session.ThrowIfCancellationRequested();
        logger.ConnectionLost(cause);
        if (IsRefusal(cause))
        {
            NoteRefusal(_connection!.Token, cause);
        }

        Release(cause);
        if (cause.CloseCode == CloseCodes.IdentityChanged)
        {
            observer.OnIdentityChanged();
        }

        status.Set(ConnectionState.Reconnecting, null, cause, session);
        return cause;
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
