using System.Buffers;
using System.Runtime.CompilerServices;

namespace Twinwire.Protocol;

/// <summary>Pooled memory of a known length, for the duration of a <c>using</c>.</summary>
internal readonly ref struct Scratch<T>
{
    private readonly T[] _array;

    public Scratch(int length, T initial = default!)
    {
        _array = ArrayPool<T>.Shared.Rent(length);
        Span = _array.AsSpan(0, length);
        Span.Fill(initial);
    }

    public Span<T> Span { get; }

    public ref T this[int index] => ref Span[index];

    public void Dispose()
    {
        // The pool must not keep the caller's buffers alive.
        if (RuntimeHelpers.IsReferenceOrContainsReferences<T>())
        {
            Span.Clear();
        }

        ArrayPool<T>.Shared.Return(_array);
    }
}
