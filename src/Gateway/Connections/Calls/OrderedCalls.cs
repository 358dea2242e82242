using Twinwire.Diagnostics;
using Twinwire.Dispatch;
using Twinwire.Outgoing;

namespace Twinwire.Connections;

/// <summary>
/// Runs the calls without an id, one after another. Their sender cannot learn of a loss, so each that was accepted runs, even
/// after the socket has closed.
/// </summary>
internal sealed class OrderedCalls(CallServices services, ByteBudget budget) : IThreadPoolWorkItem
{
    // A waiting request has its headers and features built already.
    private const int RequestOverhead = 2048;

    private readonly Lock _lock = new();
    private readonly Queue<(InProcessRequest Request, long Size)> _waiting = new();
    private long _bytes;
    private TaskCompletionSource? _idle;
    private InProcessRequest? _running;

    /// <summary>Returns false if the queue would outgrow the connection's budget.</summary>
    public bool TryAdd(RequestSpec spec, InProcessRequest request)
    {
        var size = RequestOverhead + spec.Size;
        lock (_lock)
        {
            if (_bytes > 0 && _bytes + size > budget.Limit)
            {
                return false;
            }

            _bytes += size;
            budget.Charge(size);
            _waiting.Enqueue((request, size));
            if (_idle is null)
            {
                _idle = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
                ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
            }

            return true;
        }
    }

    /// <summary>
    /// For a socket that has closed: completes when every call has run. Nobody can cancel them any more, so a handler that
    /// waits for its token would keep the socket's place for good. If the queue stands still, all their tokens fire.
    /// </summary>
    public async Task FinishAsync()
    {
        while (Volatile.Read(ref _idle)?.Task is { } idle)
        {
            var before = Volatile.Read(ref _running);
            await idle.WaitAsync(services.Options.DeadAfter, services.Time)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (TryCancelIfStuckAt(before))
            {
                await idle;
            }
        }
    }

    void IThreadPoolWorkItem.Execute() => _ = RunAsync();

    private async Task RunAsync()
    {
        while (TryTake(out var next))
        {
            var (method, path) = (next.Request.Method, new PathString(next.Request.Path));
            var result = await services.RunAsync(next.Request, new ResponseLimits(services.Options.MaxReplyBytes));
            if (!result.IsSuccess)
            {
                services.Logger.UnansweredCallFailed(method, path, result.Status);
            }

            lock (_lock)
            {
                _bytes -= next.Size;
            }

            budget.Release(next.Size);
        }
    }

    private bool TryCancelIfStuckAt(InProcessRequest? request)
    {
        lock (_lock)
        {
            if (request is null || request != _running)
            {
                return false;
            }

            request.Lifetime.GiveUp();
            foreach (var waiting in _waiting)
            {
                waiting.Request.Lifetime.GiveUp();
            }

            return true;
        }
    }

    private bool TryTake(out (InProcessRequest Request, long Size) next)
    {
        lock (_lock)
        {
            _running = _waiting.TryDequeue(out next) ? next.Request : null;
            if (_running is not null)
            {
                return true;
            }

            _waiting.TrimExcess();
            _idle!.SetResult();
            _idle = null;
            return false;
        }
    }
}
