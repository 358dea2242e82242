namespace Twinwire.Protocol;

/// <summary>Pairs the rows of two arrays: equal rows first, then similar ones, then whatever lies in the same gap.</summary>
internal static class RowMatcher
{
    // Moving and editing a row takes about this many more bytes of operations than removing it and adding its successor.
    private const int LikenessWorthAMove = 32;

    /// <summary>False if the patch is sure not to fit, or the work allowed has run out.</summary>
    public static bool TryMatch(Differ differ, in RowPairs pairs)
    {
        var (oldCount, newCount) = (pairs.Old.Length, pairs.New.Length);
        if (oldCount * (long)newCount > 1)
        {
            if (!EqualRows.TryPair(differ, pairs) || !differ.Writer.CouldHold(Math.Max(oldCount, newCount) - pairs.PairCount))
            {
                return false;
            }

            using var likeness = new Scratch<int>(newCount, int.MaxValue);
            SimilarRows.Pair(pairs, likeness.Span);
            KeepLongestRunInPlace(pairs);
            for (var row = 0; row < newCount; row++)
            {
                if (likeness[row] < LikenessWorthAMove && !pairs.Stays(row))
                {
                    pairs.Unpair(row);
                }
            }
        }

        PairWithinGaps(pairs);
        return true;
    }

    // The longest increasing subsequence of sources stays, which leaves the fewest moves.
    private static void KeepLongestRunInPlace(in RowPairs pairs)
    {
        using var lastSources = new Scratch<int>(pairs.New.Length);
        using var runLengths = new Scratch<int>(pairs.New.Length);
        var longest = 0;
        for (var row = 0; row < pairs.New.Length; row++)
        {
            if (pairs.SourceOf(row) is var old and >= 0)
            {
                var extendsLongest = longest == 0 || lastSources[longest - 1] < old;
                var behind = extendsLongest ? longest : ~lastSources.Span[..longest].BinarySearch(old);
                lastSources[behind] = old;
                runLengths[row] = behind + 1;
                longest = Math.Max(longest, behind + 1);
            }
        }

        for (var row = pairs.New.Length - 1; longest > 0; row--)
        {
            if (runLengths[row] == longest)
            {
                pairs.KeepInPlace(row);
                longest--;
            }
        }
    }

    // Between two rows that stay, a removal and an addition are cheaper as one edit.
    private static void PairWithinGaps(in RowPairs pairs)
    {
        using var isAnchor = new Scratch<bool>(pairs.Old.Length);
        for (var row = 0; row < pairs.New.Length; row++)
        {
            if (pairs.Stays(row))
            {
                isAnchor[pairs.SourceOf(row)] = true;
            }
        }

        for (int row = 0, old = 0; row < pairs.New.Length; row++)
        {
            while (old < pairs.Old.Length && pairs.IsTaken(old) && !isAnchor[old])
            {
                old++;
            }

            if (pairs.Stays(row))
            {
                old = pairs.SourceOf(row) + 1;
            }
            else if (pairs.SourceOf(row) < 0 && old < pairs.Old.Length && !isAnchor[old])
            {
                pairs.Pair(old, row);
                pairs.KeepInPlace(row);
            }
        }
    }
}
