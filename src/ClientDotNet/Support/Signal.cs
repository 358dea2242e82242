namespace Twinwire.Client;

/// <summary>
/// Lets tasks wait for a condition. Whoever changes what the condition reads calls <see cref="Pulse"/> afterwards.
/// </summary>
internal sealed class Signal
{
    private TaskCompletionSource? _next;

    public void Pulse() => Interlocked.Exchange(ref _next, null)?.SetResult();

    public async ValueTask UntilAsync(Func<bool> condition, CancellationToken cancellation)
    {
        while (!condition())
        {
            var mine = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            var next = Interlocked.CompareExchange(ref _next, mine, null) ?? mine;

            // A pulse between the first look and the line above woke nobody.
            if (condition())
            {
                return;
            }

            await next.Task.WaitAsync(cancellation).ConfigureAwait(false);
        }
    }
}
