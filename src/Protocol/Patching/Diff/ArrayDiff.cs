namespace Twinwire.Protocol;

/// <summary>Writes the change between two arrays: removals first, then each new row in order.</summary>
internal static class ArrayDiff
{
    public static bool TryWrite(Differ differ, JsonSlice before, JsonSlice after)
    {
        var (oldCount, newCount) = (before.CountChildren(), after.CountChildren());
        if (!differ.Writer.CouldHold(Math.Abs(oldCount - newCount)))
        {
            return false;
        }

        using var rows = new Scratch<JsonSlice>(oldCount + newCount);
        var oldRows = rows.Span[..oldCount];
        var newRows = rows.Span[oldCount..];
        before.CopyChildrenTo(oldRows);
        after.CopyChildrenTo(newRows);

        int head = 0, tail = 0, shorter = Math.Min(oldCount, newCount);
        while (head < shorter && oldRows[head].HasSameBytes(newRows[head]))
        {
            head++;
        }

        while (head + tail < shorter && oldRows[^(tail + 1)].HasSameBytes(newRows[^(tail + 1)]))
        {
            tail++;
        }

        using var pairs = new RowPairs(oldRows[head..^tail], newRows[head..^tail]);
        return RowMatcher.TryMatch(differ, pairs)
            && TryRemoveRows(differ.Writer, pairs, head)
            && TryPlaceRows(differ, pairs, head);
    }

    private static bool TryRemoveRows(PatchWriter writer, in RowPairs pairs, int head)
    {
        var fits = true;
        for (var old = pairs.Old.Length - 1; fits && old >= 0; old--)
        {
            if (!pairs.IsTaken(old))
            {
                var parent = writer.Enter(head + old);
                fits = writer.TryRemove();
                writer.Leave(parent);
            }
        }

        return fits;
    }

    // Throughout, the array holds the new rows placed so far, mixed with the old rows that are still waiting for their turn.
    // A new row goes straight behind the last one placed, so it is ahead of every waiting row from `passed` on.
    private static bool TryPlaceRows(Differ differ, in RowPairs pairs, int head)
    {
        var writer = differ.Writer;
        using var waiting = new WaitingRows(pairs);
        using var placedAhead = new Scratch<int>(pairs.Old.Length);
        var passed = 0;
        var fits = true;
        for (var row = 0; fits && row < pairs.New.Length; row++)
        {
            var old = pairs.SourceOf(row);
            var from = -1;
            if (pairs.Stays(row))
            {
                placedAhead.Span[passed..old].Fill(row);
                passed = old + 1;
            }
            else if (old >= 0)
            {
                from = head + waiting.CountBefore(old) + (old < passed ? placedAhead[old] : row);
            }

            if (old >= 0)
            {
                waiting.Remove(old);
                if (from < 0 && pairs.Old[old].HasSameBytes(pairs.New[row]))
                {
                    continue;
                }
            }

            var to = head + row + waiting.CountBefore(passed);
            fits = from < 0 || from == to || writer.TryMove(from, to);
            var parent = writer.Enter(to);
            fits = fits && (old < 0 ? writer.TryAdd(pairs.New[row]) : differ.TryDiff(pairs.Old[old], pairs.New[row]));
            writer.Leave(parent);
        }

        return fits;
    }
}
