namespace Twinwire.Snapshots;

/// <summary>Holds a response body back until it can be hashed. One that outgrows the limit streams through without a tag.</summary>
internal sealed class HeldBody(Stream destination, int maxBytes) : Stream
{
    private MemoryStream? _held = new();

    public bool HasSpilled => _held is null;

    public ReadOnlyMemory<byte> Held => _held is null ? default : _held.GetBuffer().AsMemory(0, (int)_held.Length);

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override void Write(byte[] buffer, int offset, int count)
    {
        if (!TryHold(buffer.AsSpan(offset, count), out var spilled))
        {
            destination.Write(spilled.Span);
            destination.Write(buffer, offset, count);
        }
    }

    public override Task WriteAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        WriteAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (!TryHold(buffer.Span, out var spilled))
        {
            await destination.WriteAsync(spilled, cancellationToken);
            await destination.WriteAsync(buffer, cancellationToken);
        }
    }

    public override void Flush()
    {
    }

    public override Task FlushAsync(CancellationToken cancellationToken) =>
        HasSpilled ? destination.FlushAsync(cancellationToken) : Task.CompletedTask;

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    private bool TryHold(ReadOnlySpan<byte> bytes, out ReadOnlyMemory<byte> spilled)
    {
        spilled = Held;
        _held = _held?.Length + bytes.Length <= maxBytes ? _held : null;
        _held?.Write(bytes);
        return _held is not null;
    }
}
