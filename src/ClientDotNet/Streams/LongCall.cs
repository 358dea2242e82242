using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>
/// A running call with items or progress ahead of its reply. Its timeout counts only while its owner waits for the next of
/// them. Disposing it cancels the call.
/// </summary>
internal sealed class LongCall : IAsyncDisposable
{
    private readonly Call _call;
    private readonly Interims _interims;
    private readonly TimeSpan _timeout;
    private readonly TimeProvider _time;
    private readonly CancellationToken _cancellation;
    private readonly CancellationTokenSource _stop;

    public LongCall(Caller caller, Call call, MessageType wanted, TimeProvider time, CancellationToken cancellation)
    {
        (_call, _interims, _timeout) = (call, new Interims(wanted), caller.TimeoutOf(call));
        (_time, _cancellation) = (time, cancellation);
        _stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        Reply = RunAsync(caller);
    }

    /// <summary>To be awaited once <see cref="NextAsync"/> has given null.</summary>
    public Task<Reply> Reply { get; }

    /// <summary>Gives the next item or progress message, or null when only the reply is left.</summary>
    public async ValueTask<Message?> NextAsync()
    {
        while (await TakeAsync().ConfigureAwait(false) is { } message)
        {
            ThrowIfAbandoned();
            if (message.Type == _interims.Wanted)
            {
                return message;
            }
        }

        return null;
    }

    /// <summary>What has already arrived is not handed out after a cancellation, nor to the next user after a reset.</summary>
    public void ThrowIfAbandoned()
    {
        _cancellation.ThrowIfCancellationRequested();
        if (_call.Session.IsCancellationRequested)
        {
            throw _call.Abandoned();
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync().ConfigureAwait(false);
        await ((Task)Reply).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _stop.Dispose();
    }

    private async ValueTask<Message?> TakeAsync()
    {
        try
        {
            return await _interims.TakeAsync(_timeout, _time).ConfigureAwait(false);
        }
        catch (OperationCanceledException)
        {
            // A reply that comes just in time still counts, and so must all that came ahead of it.
            await _stop.CancelAsync().ConfigureAwait(false);
            return await _interims.TakeAsync(Timeout.InfiniteTimeSpan, _time).ConfigureAwait(false);
        }
    }

    private async Task<Reply> RunAsync(Caller caller)
    {
        try
        {
            var untimed = _call.Options with { Timeout = Timeout.InfiniteTimeSpan };
            return await caller.CallAsync(_call with { Options = untimed, Interims = _interims }, _stop.Token)
                .ConfigureAwait(false);
        }
        catch (OperationCanceledException)
        {
            _cancellation.ThrowIfCancellationRequested();
            throw new GatewayTimeoutException($"{_call.Request} timed out after {_timeout} without a message.");
        }
        finally
        {
            _interims.Complete();
        }
    }
}
