using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Twinwire.Outgoing;

namespace Twinwire.Connections;

/// <summary>
/// Lies between the WebSocket and the network, for what the WebSocket API hides: it sees pongs arrive, sends pings on the
/// injected clock, and joins several frames into one write. The WebSocket writes one whole frame at a time.
/// </summary>
[SuppressMessage("Usage", "CA2213", Justification = "The semaphore has no wait handle, and a ping may still be waiting on it.")]
internal sealed class LinkStream(Stream network, Liveness liveness) : Stream
{
    private static readonly byte[] PingFrame = [0x89, 0x00];

    private readonly SemaphoreSlim _writing = new(1, 1);
    private readonly PooledBuffer _held = new();

    /// <summary>While true, frames are held back, to go out with the first one after it is false again.</summary>
    public bool MoreFollows { get; set; }

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public async Task PingAsync()
    {
        try
        {
            await WriteAsync(PingFrame);
        }
        catch (Exception exception) when (SocketFaults.IsLinkLoss(exception))
        {
            // The reader finds out too.
        }
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        var count = await network.ReadAsync(buffer, cancellationToken);
        liveness.Heard();
        return count;
    }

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
                await network.WriteAsync(buffer, cancellationToken);
                await network.FlushAsync(cancellationToken);
                _held.Clear();
            }
        }
        finally
        {
            _writing.Release();
        }
    }

    public override Task FlushAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public override void Flush()
    {
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            network.Dispose();
        }

        base.Dispose(disposing);
    }
}
