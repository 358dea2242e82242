using Microsoft.AspNetCore.Http.Json;
using Twinwire.Diagnostics;
using Twinwire.Dispatch;
using Twinwire.Problems;
using Twinwire.Routing;

namespace Twinwire.Snapshots;

/// <summary>Runs a subscription's GET as its subscriber, within the time limit.</summary>
internal sealed class SnapshotReader(
    Dispatcher dispatcher,
    IOptions<GatewayOptions> options,
    IOptions<JsonOptions> json,
    TimeProvider time,
    ILogger<SnapshotReader> logger)
{
    private readonly RecentValues _values = new();

    /// <summary>
    /// Cancelling aborts the request but still waits for its handler, so that subscribing and cancelling in a loop cannot
    /// get past the bound on concurrent reads.
    /// </summary>
    public async Task<ReadOutcome> ReadAsync(RequestOrigin origin, SnapshotRead read, CancellationToken cancellation)
    {
        var request = dispatcher.Prepare(origin, read.Request);
        request.Purpose = read.IsRefresh ? RequestPurpose.Refresh : RequestPurpose.Subscribe;
        foreach (var (name, value) in read.Trace ?? [])
        {
            request.Headers[name] = value;
        }

        read.Json = json.Value.SerializerOptions;
        request.Features.Append(typeof(SnapshotRead), read);
        request.Features.Append(typeof(Lane), read.IsRateLimited ? Lane.Plain : Lane.Refresh);

        var maxBytes = options.Value.MaxReplyBytes;
        using var abort = cancellation.UnsafeRegister(static lifetime => ((RequestLifetime)lifetime!).GiveUp(), request.Lifetime);

        // The handler gets a thread of its own, so that the time limit holds even if it blocks.
        var response = new TaskCompletionSource<DispatchResult>();
        var limited = response.Task.WaitAsync(options.Value.RefreshTimeout, time, CancellationToken.None);
        var limits = new ResponseLimits(maxBytes);
        _ = Task.Run(async () => response.SetResult(await dispatcher.RunAsync(request, limits)), CancellationToken.None);
        try
        {
            return ReadOutcome.Of(read, await limited, maxBytes, _values);
        }
        catch (TimeoutException)
        {
            logger.RefreshTimedOut(new PathString(read.Request.Path));
            request.Lifetime.GiveUp(KnownProblems.RefreshTimedOut.Status);
            return ReadOutcome.Of(read, DispatchResult.From(KnownProblems.RefreshTimedOut), maxBytes, _values);
        }
    }
}
