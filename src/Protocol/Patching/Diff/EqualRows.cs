namespace Twinwire.Protocol;

/// <summary>Pairs rows that have the same bytes. Where rows repeat, it tries to pair those that are already in order.</summary>
internal static class EqualRows
{
    public static bool TryPair(Differ differ, in RowPairs pairs)
    {
        using var groups = new Scratch<int>(pairs.Old.Length + pairs.New.Length);
        if (!TryGroup(differ, pairs, groups.Span))
        {
            return false;
        }

        PairInOrder(pairs, groups.Span[..pairs.Old.Length], groups.Span[pairs.Old.Length..]);
        PairTheRest(pairs, groups.Span[..pairs.Old.Length], groups.Span[pairs.Old.Length..]);
        return true;
    }

    private static bool TryGroup(Differ differ, in RowPairs pairs, Span<int> groups)
    {
        using var keys = new Scratch<ReadOnlyMemory<byte>>(groups.Length);
        long bytes = 0;
        for (var i = 0; i < groups.Length; i++)
        {
            keys[i] = (i < pairs.Old.Length ? pairs.Old[i] : pairs.New[i - pairs.Old.Length]).Memory;
            bytes += keys[i].Length;
        }

        if (!differ.TryReserveHashing(bytes))
        {
            return false;
        }

        EqualBytes.Group(keys.Span, groups);
        return true;
    }

    private static void PairInOrder(in RowPairs pairs, ReadOnlySpan<int> before, ReadOnlySpan<int> after)
    {
        var editsInPlace = int.MaxValue;
        if (before.Length == after.Length)
        {
            editsInPlace = 0;
            for (var row = 0; row < after.Length; row++)
            {
                editsInPlace += before[row] == after[row] ? 0 : 1;
            }
        }

        // Shifting rows is only worth it if that takes no more operations than overwriting them where they are.
        if (ShortestEdit.TryPair(pairs, before, after, editsInPlace) || editsInPlace > after.Length / 2)
        {
            return;
        }

        for (var row = 0; row < after.Length; row++)
        {
            if (before[row] == after[row])
            {
                pairs.Pair(row, row);
            }
        }
    }

    private static void PairTheRest(in RowPairs pairs, ReadOnlySpan<int> before, ReadOnlySpan<int> after)
    {
        using var firstFree = new Scratch<int>(before.Length, -1);
        using var nextFree = new Scratch<int>(before.Length);
        for (var old = before.Length - 1; old >= 0; old--)
        {
            if (!pairs.IsTaken(old))
            {
                nextFree[old] = firstFree[before[old]];
                firstFree[before[old]] = old;
            }
        }

        for (var row = 0; row < after.Length; row++)
        {
            if (pairs.SourceOf(row) < 0 && after[row] < before.Length && firstFree[after[row]] is var old and >= 0)
            {
                pairs.Pair(old, row);
                firstFree[after[row]] = nextFree[old];
            }
        }
    }
}
