using Microsoft.Extensions.Logging;

namespace Twinwire.Client;

/// <summary>Makes a joining call once on each connection, until it is undone or its user has gone.</summary>
internal sealed class Joiner(Caller caller, ConnectionStatus status, Sessions sessions, TimeProvider time, ILogger logger)
{
    public async Task<IDisposable> JoinAsync(Call call, Action<GatewayException>? onError, CancellationToken cancellation)
    {
        var (session, user) = sessions.Tokens;
        call = call with { Session = user };
        if (call.Options.Use == Wire.Http || call.Request.Content is not null)
        {
            throw new ArgumentException("A joining call goes by the socket. It cannot use Wire.Http, HttpContent or a stream.");
        }

        SocketConnection joined;
        var timeout = caller.TimeoutOf(call);
        using (var deadline = new Deadline(timeout, time, cancellation, user))
        {
            try
            {
                joined = await JoinOnceAsync(call, deadline.Token).ConfigureAwait(false);
            }
            catch (OperationCanceledException)
            {
                cancellation.ThrowIfCancellationRequested();
                throw user.IsCancellationRequested
                    ? UserGone(call)
                    : new GatewayTimeoutException($"{call.Request} did not succeed on a socket within {timeout}.");
            }
        }

        var undone = new CancellationTokenSource();
        _ = Background.Run(() => RepeatAsync(call, joined, error => Report(call, error, onError), session, undone.Token));
        return new Undo(() => _ = undone.CancelAsync());
    }

    private static GatewayCancelledException UserGone(Call call) =>
        new($"{call.Request} is given up, because the client was reset or disposed or its user has changed.");

    /// <summary>Returns the connection on which it succeeded. An attempt that is cut off is made again on the next.</summary>
    private async Task<SocketConnection> JoinOnceAsync(Call call, CancellationToken cancellation)
    {
        while (true)
        {
            var connection = await status.WaitForConnectionAsync(cancellation).ConfigureAwait(false);
            if (await TryAsync(call, connection, cancellation).ConfigureAwait(false))
            {
                return connection;
            }
        }
    }

    /// <summary>Returns false if the connection has ended.</summary>
    private async Task<bool> TryAsync(Call call, SocketConnection connection, CancellationToken cancellation)
    {
        try
        {
            cancellation.ThrowIfCancellationRequested();
            await caller.CallAsync(call with { Connection = connection }, cancellation).ConfigureAwait(false);
            return true;
        }
        catch (GatewayException cause) when (cause is GatewayConnectionLostException or GatewayCancelledException)
        {
            call.Session.ThrowIfCancellationRequested();
            return false;
        }
    }

    private async Task RepeatAsync(
        Call call,
        SocketConnection connection,
        Action<GatewayException> report,
        CancellationToken session,
        CancellationToken undo)
    {
        using var over = CancellationTokenSource.CreateLinkedTokenSource(undo, call.Session);
        try
        {
            while (true)
            {
                await connection.Lifetime.Ended.WaitAsync(over.Token).ConfigureAwait(false);
                connection = await status.WaitForConnectionAsync(over.Token).ConfigureAwait(false);
                await RejoinAsync(call, connection, report, over.Token).ConfigureAwait(false);
            }
        }
        catch (Exception cause) when (cause is OperationCanceledException or GatewayException)
        {
            // The application knows of its own undo and reset, but not that the client stopped or that the user changed.
            if (!undo.IsCancellationRequested && !session.IsCancellationRequested)
            {
                report(cause as GatewayException ?? UserGone(call));
            }
        }
    }

    private async Task RejoinAsync(
        Call call, SocketConnection connection, Action<GatewayException> report, CancellationToken over)
    {
        for (var failures = 0; connection.Lifetime.IsOpen; failures++)
        {
            try
            {
                await TryAsync(call, connection, over).ConfigureAwait(false);
                return;
            }
            catch (GatewayException error)
            {
                report(error);
                if (error is GatewayStatusException { Status: < 500 and not 429 })
                {
                    return;
                }
            }

            using var pause = new Deadline(Backoff.After(failures), time, over, connection.Lifetime.Ending);
            await Task.Delay(Timeout.Infinite, pause.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private void Report(Call call, GatewayException error, Action<GatewayException>? onError)
    {
        logger.RejoinFailed(call.Request.Target.ToString(), error);
        try
        {
            onError?.Invoke(error);
        }
        catch (Exception cause)
        {
            logger.ListenerFailed(call.Request.Target.ToString(), cause);
        }
    }
}
