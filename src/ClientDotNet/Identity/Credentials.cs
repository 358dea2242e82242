namespace Twinwire.Client;

/// <summary>
/// Holds the token that both wires use. The application's callback runs once at a time, however many wait for it.
/// </summary>
internal sealed class Credentials(Func<CancellationToken, ValueTask<string?>>? callback, TimeSpan timeout, TimeProvider time)
{
    private readonly object _gate = new();
    private CancellationToken _session;
    private TaskCompletionSource<string?>? _asking;
    private string? _token;
    private bool _known;

    /// <summary>
    /// Raised before those who wait for a new token go on, so that the socket has sent it ahead of their requests.
    /// </summary>
    public event Action? Changed;

    public bool CanRenew => callback is not null;

    public string? Current => Volatile.Read(ref _token);

    /// <summary>Forgets the token, and the answer of any callback that is still running.</summary>
    public void Restart(CancellationToken session)
    {
        lock (_gate)
        {
            (_session, _asking, _token, _known) = (session, null, null, false);
        }
    }

    /// <summary>
    /// Gets the token to use. It is null only if the callback said so, never because the callback is pending or failed.
    /// </summary>
    public ValueTask<string?> GetAsync(CancellationToken cancellation)
    {
        lock (_gate)
        {
            return _known ? new(_token) : AskAsync(cancellation);
        }
    }

    /// <summary>Gets a token to replace one that was refused, or null if there is no other.</summary>
    public async ValueTask<string?> ReplaceAsync(string? refused, CancellationToken cancellation)
    {
        var token = Current is { } current && current != refused ? current : await AskAsync(cancellation).ConfigureAwait(false);
        return token == refused ? null : token;
    }

    /// <summary>Asks the callback, whatever is held.</summary>
    public ValueTask<string?> AskAsync(CancellationToken cancellation)
    {
        if (callback is null)
        {
            return default;
        }

        lock (_gate)
        {
            // A request from before a reset must not be given the next user's token.
            cancellation.ThrowIfCancellationRequested();
            if (_asking is null)
            {
                var asking = _asking = new(TaskCreationOptions.RunContinuationsAsynchronously);
                var session = _session;
                _known = _token is not null;
                _ = Background.Run(() => AnswerAsync(asking, session));
            }

            return new(_asking.Task.WaitAsync(cancellation));
        }
    }

    private async Task AnswerAsync(TaskCompletionSource<string?> asking, CancellationToken session)
    {
        using var deadline = new Deadline(timeout, time, session);
        var cancellation = deadline.Token;
        try
        {
            // On a task of its own, because a callback may block its thread or ignore its token.
            var answer = Task.Run(() => callback!(cancellation).AsTask(), cancellation);
            var token = await answer.WaitAsync(cancellation).ConfigureAwait(false);
            token = string.IsNullOrEmpty(token) ? null : token;
            if (token?.Any(c => c is < ' ' or > '~') == true)
            {
                throw new FormatException("The token holds characters that an HTTP header cannot.");
            }

            Finish(asking, succeeded: true, token);
            asking.SetResult(token);
        }
        catch (Exception cause)
        {
            Finish(asking, succeeded: false, null);
            asking.SetException(cancellation.IsCancellationRequested
                ? new GatewayTimeoutException($"The token callback did not return within {timeout}.")
                : new GatewayException($"The token callback failed: {cause.Message}", cause));

            // Those who asked may all have left, which is no reason to report an unobserved exception.
            _ = asking.Task.Exception;
        }
    }

    private void Finish(TaskCompletionSource<string?> asking, bool succeeded, string? token)
    {
        lock (_gate)
        {
            if (_asking != asking)
            {
                return;
            }

            _asking = null;
            if (succeeded)
            {
                var changed = _token != token;
                (_token, _known) = (token, true);
                if (changed)
                {
                    Changed?.Invoke();
                }
            }
        }
    }
}
