using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>What the parts of one connection share: the server's limits, and the first cause that ended it.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "The source has no timer to release.")]
internal sealed class SocketLifetime
{
    private readonly CancellationTokenSource _ending = new();
    private readonly TaskCompletionSource<GatewayConnectionLostException> _ended =
        new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>The defaults, until the welcome has come.</summary>
    public ConnectionLimits Limits { get; set; } = new();

    public bool IsOpen => !_ended.Task.IsCompleted;

    public Task<GatewayConnectionLostException> Ended => _ended.Task;

    public CancellationToken Ending => _ending.Token;

    /// <summary>Runs nobody's code on the calling thread, so it is safe under a lock.</summary>
    public void End(GatewayConnectionLostException cause)
    {
        if (_ended.TrySetResult(cause))
        {
            _ = _ending.CancelAsync();
        }
    }
}
