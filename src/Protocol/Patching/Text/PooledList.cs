using System.Buffers;
using System.Runtime.CompilerServices;

namespace Twinwire.Protocol;

/// <summary>A growing list in pooled memory.</summary>
internal sealed class PooledList<T>(int capacity = 256) : IDisposable
{
    private T[] _items = ArrayPool<T>.Shared.Rent(capacity);

    public int Count { get; private set; }

    public Span<T> Span => _items.AsSpan(0, Count);

    public ref T this[int index] => ref _items[index];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T item)
    {
        if (Count == _items.Length)
        {
            Grow(1);
        }

        _items[Count++] = item;
    }

    public void AddRange(ReadOnlySpan<T> items)
    {
        if (items.Length > _items.Length - Count)
        {
            Grow(items.Length);
        }

        items.CopyTo(_items.AsSpan(Count));
        Count += items.Length;
    }

    public void Truncate(int count)
    {
        // The pool must not keep the caller's buffers alive.
        if (RuntimeHelpers.IsReferenceOrContainsReferences<T>())
        {
            Span[count..].Clear();
        }

        Count = count;
    }

    public void Dispose()
    {
        Truncate(0);
        ArrayPool<T>.Shared.Return(_items);
        _items = [];
    }

    private void Grow(int extra)
    {
        var count = Count;
        var larger = ArrayPool<T>.Shared.Rent(Math.Max(count + extra, (int)Math.Min(2L * count, Array.MaxLength)));
        Span.CopyTo(larger);
        Dispose();
        (_items, Count) = (larger, count);
    }
}
