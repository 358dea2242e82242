using Polly;

namespace Twinwire.Client;

/// <summary>
/// Runs attempts to connect through the resilience pipeline. A pipeline cannot be told to skip a delay, so to do that its
/// execution is cancelled and begun afresh.
/// </summary>
internal sealed class Pacer(ResiliencePipeline pipeline)
{
    private readonly object _gate = new();
    private CancellationTokenSource? _pausing;
    private bool _skipNext;

    /// <summary>Skips the current delay. An attempt in progress is left to finish, and the delay after it is skipped.</summary>
    public void Skip()
    {
        lock (_gate)
        {
            _skipNext = true;
            _ = _pausing?.CancelAsync();
        }
    }

    /// <summary>Says that what a skip asked for is happening: an attempt begins, or has succeeded.</summary>
    public void ForgetSkip()
    {
        lock (_gate)
        {
            _skipNext = false;
        }
    }

    public async Task<T> ExecuteAsync<T>(Func<CancellationToken, ValueTask<T>> attempt, CancellationToken session)
    {
        while (true)
        {
            using var execution = CancellationTokenSource.CreateLinkedTokenSource(session);
            try
            {
                return await pipeline.ExecuteAsync(token => RunAsync(attempt, execution, token), execution.Token)
                    .ConfigureAwait(false);
            }
            catch (Exception) when (execution.IsCancellationRequested && !session.IsCancellationRequested)
            {
                // Skipped.
            }
            finally
            {
                lock (_gate)
                {
                    _pausing = null;
                }
            }
        }
    }

    private async ValueTask<T> RunAsync<T>(
        Func<CancellationToken, ValueTask<T>> attempt, CancellationTokenSource execution, CancellationToken token)
    {
        lock (_gate)
        {
            execution.Token.ThrowIfCancellationRequested();
            _pausing = null;
        }

        try
        {
            return await attempt(token).ConfigureAwait(false);
        }
        catch
        {
            lock (_gate)
            {
                _pausing = execution;
                _ = _skipNext ? execution.CancelAsync() : null;
            }

            throw;
        }
    }
}
