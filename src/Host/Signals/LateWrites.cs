using Microsoft.Extensions.Hosting;

namespace Twinwire.Host;

/// <summary>
/// An upstream may commit a write after the gateway has stopped waiting, and so after the write's own trigger. Its watchers are
/// therefore refreshed a few times more.
/// </summary>
internal sealed class LateWrites(IGateway gateway, TimeProvider time, IHostApplicationLifetime lifetime)
{
    private const int MaxFollowed = 1000;
    private const int MaxTopicLength = 2048;

    private static readonly TimeSpan[] Pauses = [TimeSpan.FromSeconds(2), TimeSpan.FromSeconds(8), TimeSpan.FromSeconds(50)];

    private int _followed;

    /// <summary>Takes a request whose outcome is unknown. One that is no write is ignored.</summary>
    public void Follow(HttpRequest request)
    {
        var (method, isDelete) = (request.Method, HttpMethods.IsDelete(request.Method));
        if (!isDelete && !HttpMethods.IsPost(method) && !HttpMethods.IsPut(method) && !HttpMethods.IsPatch(method))
        {
            return;
        }

        // A star in a caller's path is no wildcard.
        var path = request.Path.ToUriComponent().TrimEnd('/').Replace("*", "%2A", StringComparison.Ordinal);
        if (path.Length <= MaxTopicLength)
        {
            // Detached, or it would keep the request's context alive and count as its caller's own write.
            ThreadPool.UnsafeQueueUserWorkItem(
                topic => _ = RefreshAsync(topic), isDelete ? $"{path}/*" : $"{path}/", preferLocal: false);
        }
    }

    private async Task RefreshAsync(string topic)
    {
        try
        {
            foreach (var pause in Interlocked.Increment(ref _followed) <= MaxFollowed ? Pauses : [])
            {
                await Task.Delay(pause, time, lifetime.ApplicationStopping);
                await gateway.TriggerSnapshotAsync(topic);
            }
        }
        finally
        {
            Interlocked.Decrement(ref _followed);
        }
    }
}
