using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Twinwire.Dispatch;
using Twinwire.Outgoing;

namespace Twinwire.Connections;

/// <summary>
/// Lies between the WebSocket and the network, for what the WebSocket API hides: it sees pongs arrive, sends pings on the
/// injected clock, and moves several frames in one read or write. The WebSocket writes one whole frame at a time.
/// </summary>
[SuppressMessage("Usage", "CA2213", Justification = "The semaphore has no wait handle, and a ping may still be waiting on it.")]
internal sealed class LinkStream(Stream network, Liveness liveness, TimeProvider time) : ForwardOnlyStream
{
    private const long None = long.MinValue;

    private readonly SemaphoreSlim _writing = new(1, 1);
    private readonly PooledBuffer _held = new();
    private ReadAhead _ahead;
    private PongWatch _pongs;
    private long _pingedAt = None;
    private long _roundTripTicks = None;

    /// <summary>While true, frames are held back, to go out with the first one after it is false again.</summary>
    public bool MoreFollows { get; set; }

    public bool HasUnread => !_ahead.IsEmpty;

    public TimeSpan? RoundTripTime => Volatile.Read(ref _roundTripTicks) is not None and var ticks ? new TimeSpan(ticks) : null;

    public override bool CanRead => true;

    public override bool CanWrite => true;

    /// <summary>Only one ping is out at a time, so that a pong cannot be taken for the answer to a later one.</summary>
    public void Ping()
    {
        if (Interlocked.CompareExchange(ref _pingedAt, time.GetTimestamp(), None) == None)
        {
            _ = PingAsync();
        }
    }

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        HasUnread ? new(_ahead.MoveTo(buffer.Span)) : ReadNetworkAsync(buffer, cancellationToken);

    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        await _writing.WaitAsync(cancellationToken);
        try
        {
            var hold = MoreFollows;
            if (hold || _held.Length > 0)
            {
                buffer.CopyTo(_held.GetMemory(buffer.Length));
                _held.Advance(buffer.Length);
                buffer = _held.Written;
            }

            if (!hold)
            {
                // No flush: in ASP.NET Core, a write to a stream is one.
                var sending = network.WriteAsync(buffer, cancellationToken);

                // Judged here, because further up a write also waits behind a ping, which says nothing about the client.
                var isBlocked = !sending.IsCompleted;
                if (isBlocked)
                {
                    liveness.WriteBlocked();
                }

                await sending;
                if (isBlocked)
                {
                    liveness.WriteUnblocked();
                }

                _held.Clear();
            }
        }
        finally
        {
            _writing.Release();
        }
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            network.Dispose();
        }

        base.Dispose(disposing);
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<int> ReadNetworkAsync(Memory<byte> buffer, CancellationToken cancellationToken)
    {
        var readsAhead = buffer.Length is > 0 and < ReadAhead.Capacity;
        var target = readsAhead ? _ahead.Room() : buffer;
        var count = await network.ReadAsync(target, cancellationToken);
        liveness.Heard();
        if (_pongs.Sees(target.Span[..count]) && Interlocked.Exchange(ref _pingedAt, None) is not None and var pingedAt)
        {
            Volatile.Write(ref _roundTripTicks, time.GetElapsedTime(pingedAt).Ticks);
        }

        if (!readsAhead)
        {
            return count;
        }

        _ahead.Filled(count);
        return _ahead.MoveTo(buffer.Span);
    }

    private async Task PingAsync()
    {
        try
        {
            await WriteAsync(PongWatch.Ping);
        }
        catch (Exception exception) when (SocketFaults.IsLinkLoss(exception))
        {
            // The reader finds out too.
        }
    }
}
