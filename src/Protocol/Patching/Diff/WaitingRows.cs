namespace Twinwire.Protocol;

/// <summary>Counts the old rows that have yet to be placed. It is a Fenwick tree, so that many moves are not quadratic.</summary>
internal readonly ref struct WaitingRows
{
    private readonly Scratch<int> _sums;

    public WaitingRows(scoped in RowPairs pairs)
    {
        var count = pairs.Old.Length;
        _sums = new Scratch<int>(count);
        for (var old = 0; old < count; old++)
        {
            _sums[old] += pairs.IsTaken(old) ? 1 : 0;
            if ((old | (old + 1)) is var parent && parent < count)
            {
                _sums[parent] += _sums[old];
            }
        }
    }

    public int CountBefore(int old)
    {
        var count = 0;
        for (var end = old; end > 0; end &= end - 1)
        {
            count += _sums[end - 1];
        }

        return count;
    }

    public void Remove(int old)
    {
        for (var i = old; i < _sums.Span.Length; i |= i + 1)
        {
            _sums[i]--;
        }
    }

    public void Dispose() => _sums.Dispose();
}
