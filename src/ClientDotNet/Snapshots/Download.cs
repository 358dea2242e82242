namespace Twinwire.Client;

/// <summary>
/// Reads an announced value by HTTP, again and again until that works. It reports under the lock, and not once abandoned.
/// </summary>
internal sealed class Download(SubscriptionServices services, Target target, Feed feed) : IDisposable
{
    private readonly CancellationTokenSource _abandoned = new();

    public Backlog Backlog { get; } = new();

    /// <summary>Starts after a pause. <c>onValue</c> gets the value and the tick at which its request began.</summary>
    public void Start(TimeSpan pause, Action<HeldValue, long> onValue, Action<GatewayException> onFailure) =>
        _ = Background.Run(async () =>
        {
            try
            {
                await Task.Delay(pause, services.Time, _abandoned.Token).ConfigureAwait(false);
                await services.Retry.ExecuteAsync(_ => AttemptAsync(onValue, onFailure), _abandoned.Token).ConfigureAwait(false);
            }
            catch (Exception) when (_abandoned.IsCancellationRequested)
            {
                // Nobody is waiting for it any more.
            }
        });

    public void Dispose() => _ = _abandoned.CancelAsync();

    private async ValueTask AttemptAsync(Action<HeldValue, long> onValue, Action<GatewayException> onFailure)
    {
        HeldValue? held = null;
        Report(() => held = feed.Value);
        var began = services.Scope.Tick();
        try
        {
            var value = await services.Reader.ReadAsync(target, held, _abandoned.Token).ConfigureAwait(false);
            Report(() => onValue(value, began));
        }
        catch (GatewayException cause)
        {
            Report(() => onFailure(cause));
            throw;
        }
    }

    private void Report(Action report)
    {
        lock (services.Scope.Gate)
        {
            _abandoned.Token.ThrowIfCancellationRequested();
            report();
        }
    }
}
