namespace Twinwire.Protocol;

/// <summary>Myers' search for the fewest insertions and deletions, abandoned before its cost stops being linear.</summary>
internal static class ShortestEdit
{
    private const int MaxEdits = 512;
    private const int StepsPerRow = 32;
    private const int StepsPerDiagonal = 4;

    /// <summary>Pairs the rows that the shortest edit leaves alone, or none if it takes too many edits or steps.</summary>
    public static bool TryPair(in RowPairs pairs, ReadOnlySpan<int> before, ReadOnlySpan<int> after, int maxEdits)
    {
        // A triangle: for each number of edits, and each number of those that are deletions, how many old rows can be passed.
        using var reach = new PooledList<int>();
        var stepsLeft = StepsPerRow * ((long)before.Length + after.Length);
        for (var edits = 0; edits <= Math.Min(maxEdits, MaxEdits) && stepsLeft > 0; edits++)
        {
            for (var deletions = 0; deletions <= edits && stepsLeft > 0; deletions++)
            {
                var old = StartOfRun(reach.Span, edits, deletions, out _);
                var row = old + edits - (2 * deletions);
                var run = old < before.Length && row < after.Length ? before[old..].CommonPrefixLength(after[row..]) : 0;
                reach.Add(old + run);
                stepsLeft -= StepsPerDiagonal + run;
                if (old + run >= before.Length && row + run >= after.Length)
                {
                    PairBackwards(pairs, reach.Span, edits, deletions);
                    return true;
                }
            }
        }

        return false;
    }

    private static void PairBackwards(in RowPairs pairs, ReadOnlySpan<int> reach, int edits, int deletions)
    {
        for (; edits >= 0; edits--)
        {
            var end = reach[Cell(edits, deletions)];
            var start = StartOfRun(reach, edits, deletions, out var byDeletion);
            for (var old = start; old < end; old++)
            {
                pairs.Pair(old, old + edits - (2 * deletions));
            }

            deletions -= byDeletion ? 1 : 0;
        }
    }

    private static int StartOfRun(ReadOnlySpan<int> reach, int edits, int deletions, out bool byDeletion)
    {
        var afterInsertion = deletions < edits ? reach[Cell(edits - 1, deletions)] : 0;
        var afterDeletion = deletions > 0 ? reach[Cell(edits - 1, deletions - 1)] + 1 : 0;
        byDeletion = afterDeletion > afterInsertion;
        return Math.Max(afterInsertion, afterDeletion);
    }

    private static int Cell(int edits, int deletions) => (edits * (edits + 1) / 2) + deletions;
}
