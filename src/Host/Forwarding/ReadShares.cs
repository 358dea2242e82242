using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Twinwire.Host;

/// <summary>
/// Divides the library's turns for watchers' reads among the upstreams, so that a slow one cannot take them all. A read that
/// waits for its share holds a turn meanwhile, so it waits only briefly, and not at all where waiting has just proved vain.
/// </summary>
internal sealed class ReadShares(IOptions<GatewayOptions> options, TimeProvider time)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    private readonly ConditionalWeakTable<Upstream, Share> _shares = [];

    public Task<HttpResponseMessage> SendAsync(
        Exchange exchange, Func<Task<HttpResponseMessage>> send, CancellationToken cancellation)
    {
        var upstreams = exchange.Settings.Upstreams.Length;
        return upstreams == 1 || !exchange.Snapshot.IsSubscription
            ? send()
            : _shares.GetOrAdd(exchange.Upstream, _ => new(Math.Max(options.Value.MaxConcurrentRefreshes / upstreams, 1), time))
                .SendAsync(send, cancellation);
    }

    [SuppressMessage("Design", "CA1001", Justification = "A semaphore holds nothing unless its wait handle is used.")]
    private sealed class Share(int size, TimeProvider time)
    {
        private readonly SemaphoreSlim _places = new(size);
        private volatile bool _isSlow;

        public async Task<HttpResponseMessage> SendAsync(Func<Task<HttpResponseMessage>> send, CancellationToken cancellation)
        {
            if (!await _places.WaitAsync(0, cancellation) && (_isSlow || !await WaitAsync(cancellation)))
            {
                throw new ProblemException(Problem.Busy);
            }

            try
            {
                var start = time.GetTimestamp();
                var response = await send();
                _isSlow = _isSlow && time.GetElapsedTime(start) >= Patience;
                return response;
            }
            finally
            {
                _places.Release();
            }
        }

        private async Task<bool> WaitAsync(CancellationToken cancellation)
        {
            using var patience = new CancellationTokenSource(Patience, time);
            using var either = CancellationTokenSource.CreateLinkedTokenSource(patience.Token, cancellation);
            try
            {
                await _places.WaitAsync(either.Token);
                return true;
            }
            catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
            {
                _isSlow = true;
                return false;
            }
        }
    }
}
