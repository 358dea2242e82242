using System.Numerics;
using System.Runtime.InteropServices;

namespace Twinwire.Protocol;

/// <summary>Groups byte strings by equality, in pooled memory.</summary>
internal static class EqualBytes
{
    // The names of two typical rows are compared with each other sooner than they are hashed.
    private const int MostToCompare = 24;

    /// <summary>Gives each key the position of the first key with the same bytes.</summary>
    public static void Group(ReadOnlySpan<ReadOnlyMemory<byte>> keys, Span<int> groups)
    {
        if (keys.Length > MostToCompare)
        {
            GroupByHash(keys, groups);
            return;
        }

        for (var i = 0; i < keys.Length; i++)
        {
            var key = keys[i].Span;
            var first = 0;
            while (first < i && !(keys[first].Length == key.Length && key.SequenceEqual(keys[first].Span)))
            {
                first++;
            }

            groups[i] = first;
        }
    }

    // A hash only suggests; the bytes decide.
    private static void GroupByHash(ReadOnlySpan<ReadOnlyMemory<byte>> keys, Span<int> groups)
    {
        var mask = (int)BitOperations.RoundUpToPowerOf2((uint)keys.Length | 1) - 1;
        using var buckets = new Scratch<int>(mask + 1, -1);
        using var entries = new Scratch<(int Hash, int Next)>(keys.Length);
        for (var i = 0; i < keys.Length; i++)
        {
            var key = keys[i].Span;
            var hash = Hash(key);
            ref var bucket = ref buckets[hash & mask];
            var first = bucket;
            while (first >= 0 && !(entries[first].Hash == hash && key.SequenceEqual(keys[first].Span)))
            {
                first = entries[first].Next;
            }

            if (first < 0)
            {
                entries[i] = (hash, bucket);
                bucket = first = i;
            }

            groups[i] = first;
        }
    }

    // The string hash is the framework's one that is built to withstand chosen collisions; HashCode.AddBytes is not.
    private static int Hash(ReadOnlySpan<byte> key) =>
        string.GetHashCode(MemoryMarshal.Cast<byte, char>(key)) + (key.Length % 2 == 0 ? 0 : key[^1]);
}
