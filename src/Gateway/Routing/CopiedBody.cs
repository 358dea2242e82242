using System.Buffers;
using Twinwire.Dispatch;

namespace Twinwire.Routing;

/// <summary>Passes a response body on, and keeps a copy unless it outgrows the limit.</summary>
internal sealed class CopiedBody(Stream destination, int maxBytes, Action beforeSending) : ForwardOnlyStream
{
    private ArrayBufferWriter<byte>? _copy = new();

    public byte[]? Copied => _copy?.WrittenSpan.ToArray();

    public override bool CanWrite => true;

    public override void Write(byte[] buffer, int offset, int count)
    {
        Keep(buffer.AsSpan(offset, count));
        destination.Write(buffer, offset, count);
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        Keep(buffer.Span);
        return destination.WriteAsync(buffer, cancellationToken);
    }

    public override Task FlushAsync(CancellationToken cancellationToken)
    {
        beforeSending();
        return destination.FlushAsync(cancellationToken);
    }

    private void Keep(ReadOnlySpan<byte> bytes)
    {
        beforeSending();
        _copy = _copy?.WrittenCount + bytes.Length <= maxBytes ? _copy : null;
        _copy?.Write(bytes);
    }
}
