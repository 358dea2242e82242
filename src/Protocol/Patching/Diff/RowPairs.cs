namespace Twinwire.Protocol;

/// <summary>
/// Which old row each new row is made from, and whether it stays or moves. Any pairing gives a correct patch, as long as the
/// rows that stay are in order. A better pairing only gives a smaller one.
/// </summary>
internal readonly ref struct RowPairs(ReadOnlySpan<JsonSlice> oldRows, ReadOnlySpan<JsonSlice> newRows)
{
    private readonly Scratch<int> _sources = new(newRows.Length, -1);
    private readonly Scratch<bool> _stays = new(newRows.Length);
    private readonly Scratch<bool> _taken = new(oldRows.Length);

    public ReadOnlySpan<JsonSlice> Old { get; } = oldRows;

    public ReadOnlySpan<JsonSlice> New { get; } = newRows;

    public int PairCount => _taken.Span.Count(true);

    /// <summary>The old row behind a new one, or -1 if it is added.</summary>
    public int SourceOf(int row) => _sources[row];

    public bool IsTaken(int old) => _taken[old];

    public bool Stays(int row) => _stays[row];

    public void Pair(int old, int row)
    {
        _sources[row] = old;
        _taken[old] = true;
    }

    public void Unpair(int row)
    {
        _taken[_sources[row]] = false;
        _sources[row] = -1;
    }

    public void KeepInPlace(int row) => _stays[row] = true;

    public void Dispose()
    {
        _sources.Dispose();
        _stays.Dispose();
        _taken.Dispose();
    }
}
