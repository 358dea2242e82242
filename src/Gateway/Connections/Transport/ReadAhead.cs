using System.Buffers;

namespace Twinwire.Connections;

/// <summary>
/// Bytes taken from the network before the WebSocket asked for them. It reads about a hundred at a time, and each such read
/// would go through all of the server's layers. No memory is held once they have been handed over.
/// </summary>
internal struct ReadAhead
{
    public const int Capacity = 4096;

    private byte[]? _array;
    private int _start;
    private int _end;

    public readonly bool IsEmpty => _start == _end;

    public Memory<byte> Room() => _array ??= ArrayPool<byte>.Shared.Rent(Capacity);

    public void Filled(int count) => (_start, _end) = (0, count);

    public int MoveTo(Span<byte> destination)
    {
        var count = Math.Min(destination.Length, _end - _start);
        _array.AsSpan(_start, count).CopyTo(destination);
        _start += count;
        if (IsEmpty)
        {
            ArrayPool<byte>.Shared.Return(_array!);
            _array = null;
        }

        return count;
    }
}
