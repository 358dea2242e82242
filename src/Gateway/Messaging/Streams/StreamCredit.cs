using System.Diagnostics.CodeAnalysis;

namespace Twinwire.Messaging;

/// <summary>How many more items of a stream its caller has room for.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore has no wait handle, and a credit may arrive at any time.")]
internal sealed class StreamCredit(int initial)
{
    private readonly SemaphoreSlim _items = new(initial);

    /// <summary>Only the socket's reader adds, so the count cannot grow between the look and the release.</summary>
    public void Add(int count)
    {
        if (Math.Min(count, int.MaxValue - _items.CurrentCount) is > 0 and var fitting)
        {
            _items.Release(fitting);
        }
    }

    public Task TakeAsync(CancellationToken cancellation) => _items.WaitAsync(cancellation);
}
