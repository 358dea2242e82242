using System.Buffers;

namespace Twinwire.Outgoing;

/// <summary>
/// A growing buffer that holds no memory while empty. It is for the gateway's own bytes, never for application code.
/// </summary>
internal sealed class PooledBuffer : IBufferWriter<byte>
{
    private const int SmallestSize = 4096;

    private byte[] _array = [];

    public int Length { get; private set; }

    public Memory<byte> Written => _array.AsMemory(0, Length);

    public void Advance(int count) => Length += count;

    public Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;

    public Memory<byte> GetMemory(int sizeHint = 0)
    {
        var needed = Length + Math.Max(sizeHint, 1);
        if (needed > _array.Length)
        {
            var larger = ArrayPool<byte>.Shared.Rent(Math.Max(needed, SmallestSize));
            Written.CopyTo(larger);
            Replace(larger);
        }

        return _array.AsMemory(Length);
    }

    public void Clear()
    {
        Length = 0;
        Replace([]);
    }

    private void Replace(byte[] array)
    {
        if (_array.Length > 0)
        {
            ArrayPool<byte>.Shared.Return(_array);
        }

        _array = array;
    }
}
