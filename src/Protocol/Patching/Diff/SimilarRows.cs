namespace Twinwire.Protocol;

/// <summary>
/// Recognises edited rows wherever they went, without being told which field is the id. A field that only one old row has,
/// by name and value, is a vote for that row, weighted by its length.
/// </summary>
internal static class SimilarRows
{
    // A sample of each row keeps the work per row constant, however large or deep the row is.
    private const int ValuesPerRow = 64;
    private const int BytesPerField = 128;

    // Ids come first by convention, and are short enough to be outvoted by a coincidence.
    private const int FirstFieldBonus = 12;

    private const int NoRow = -1;
    private const int ManyRows = -2;

    /// <summary>Pairs rows that are still free, and notes for each roughly how many bytes it shares with its source.</summary>
    public static void Pair(in RowPairs pairs, Span<int> likeness)
    {
        if (pairs.PairCount == Math.Min(pairs.Old.Length, pairs.New.Length))
        {
            return;
        }

        using var fields = new PooledList<ReadOnlyMemory<byte>>();
        using var starts = new Scratch<int>(pairs.Old.Length + pairs.New.Length + 1);
        SampleFreeRows(pairs, fields, starts.Span);
        using var groups = new Scratch<int>(fields.Count);
        EqualBytes.Group(fields.Span, groups.Span);

        using var owners = new Scratch<int>(fields.Count, NoRow);
        for (var old = 0; old < pairs.Old.Length; old++)
        {
            foreach (var group in groups.Span[starts[old]..starts[old + 1]])
            {
                owners[group] = owners[group] == NoRow || owners[group] == old ? old : ManyRows;
            }
        }

        using var votes = new Scratch<int>(pairs.Old.Length);
        for (var row = 0; row < pairs.New.Length; row++)
        {
            var sample = groups.Span[starts[pairs.Old.Length + row]..starts[pairs.Old.Length + row + 1]];
            if (Elect(pairs, sample, fields.Span, owners.Span, votes.Span) is (var old and >= 0, var shared))
            {
                pairs.Pair(old, row);
                likeness[row] = shared;
            }
        }
    }

    private static (int Old, int SharedBytes) Elect(
        in RowPairs pairs, ReadOnlySpan<int> sample, Span<ReadOnlyMemory<byte>> fields, Span<int> owners, Span<int> votes)
    {
        int winner = NoRow, mostVotes = 0, commonBytes = 0;
        for (var i = 0; i < sample.Length; i++)
        {
            var (owner, length) = (owners[sample[i]], fields[sample[i]].Length);
            if (owner == ManyRows)
            {
                commonBytes += length;
            }
            else if (owner != NoRow && !pairs.IsTaken(owner))
            {
                votes[owner] += length + (i == 0 ? FirstFieldBonus : 0);
                (winner, mostVotes) = votes[owner] > mostVotes ? (owner, votes[owner]) : (winner, mostVotes);
            }
        }

        foreach (var group in sample)
        {
            if (owners[group] >= 0)
            {
                votes[owners[group]] = 0;
            }
        }

        return (winner, mostVotes + commonBytes);
    }

    private static void SampleFreeRows(in RowPairs pairs, PooledList<ReadOnlyMemory<byte>> fields, Span<int> starts)
    {
        for (var old = 0; old < pairs.Old.Length; old++)
        {
            Sample(pairs.Old[old], fields, pairs.IsTaken(old) ? 0 : ValuesPerRow);
            starts[old + 1] = fields.Count;
        }

        for (var row = 0; row < pairs.New.Length; row++)
        {
            Sample(pairs.New[row], fields, pairs.SourceOf(row) >= 0 ? 0 : ValuesPerRow);
            starts[pairs.Old.Length + row + 1] = fields.Count;
        }
    }

    private static int Sample(JsonSlice container, PooledList<ReadOnlyMemory<byte>> fields, int valuesLeft)
    {
        for (var children = container.GetEnumerator(); valuesLeft > 0 && children.MoveNext();)
        {
            valuesLeft--;
            if (children.Current.IsContainer)
            {
                valuesLeft = Sample(children.Current, fields, valuesLeft);
            }
            else
            {
                var field = children.Current.Entry;
                fields.Add(field[..Math.Min(field.Length, BytesPerField)]);
            }
        }

        return valuesLeft;
    }
}
