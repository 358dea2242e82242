namespace Twinwire.Client;

/// <summary>
/// Reads a value by HTTP while there is no socket. One read runs at a time, so an older answer cannot come last.
/// </summary>
internal sealed class Poller(SubscriptionServices services, Target target, Feed feed, Action<GatewayException> onFailure)
    : IDisposable
{
    private readonly CancellationTokenSource _abandoned = new();
    private bool _running;
    private bool _wanted;

    /// <summary>Asks for a read that begins after now. Called under the lock.</summary>
    public void Request()
    {
        _wanted = true;
        if (!_running)
        {
            _running = true;
            _ = Background.Run(RunAsync);
        }
    }

    public void Dispose() => _ = _abandoned.CancelAsync();

    private async Task RunAsync()
    {
        try
        {
            while (await ReadAsync().ConfigureAwait(false))
            {
                // Requests made during a read have folded into one more.
            }
        }
        catch (OperationCanceledException)
        {
            // The socket is back, or the last listener has left.
        }
    }

    private async Task<bool> ReadAsync()
    {
        await services.PollSlots.WaitAsync(_abandoned.Token).ConfigureAwait(false);
        try
        {
            HeldValue? held;
            long began;
            lock (services.Scope.Gate)
            {
                (held, began, _wanted) = (feed.Value, services.Scope.Tick(), false);
            }

            var value = await services.Reader.ReadAsync(target, held, _abandoned.Token).ConfigureAwait(false);
            return Finish(() => feed.Show(value, began, live: false));
        }
        catch (GatewayException cause)
        {
            return Finish(() => onFailure(cause));
        }
        finally
        {
            services.PollSlots.Release();
        }
    }

    private bool Finish(Action report)
    {
        lock (services.Scope.Gate)
        {
            _abandoned.Token.ThrowIfCancellationRequested();
            report();
            return _running = _wanted;
        }
    }
}
