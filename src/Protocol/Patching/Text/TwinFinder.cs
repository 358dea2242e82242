namespace Twinwire.Protocol;

/// <summary>Finds containers that lie wholly in the head or the tail that a text shares with an earlier, valid one.</summary>
internal sealed class TwinFinder
{
    // Restarting the reader costs about as much as reading this many bytes.
    private const int ShortestTwin = 24;

    private readonly JsonIndex _basis;
    private readonly int _headEnd;
    private readonly int _tailStart;
    private readonly int _growth;
    private int _cursor;

    public TwinFinder(JsonIndex basis, ReadOnlySpan<byte> text)
    {
        var earlier = basis.Text.Span;
        _basis = basis;
        _headEnd = earlier.CommonPrefixLength(text);
        _tailStart = text.Length - CommonSuffixLength(earlier[_headEnd..], text[_headEnd..]);
        _growth = text.Length - earlier.Length;
    }

    /// <summary>Gets the earlier node with the bytes of the container that opens here. Ask in ascending order.</summary>
    public int? Find(int start)
    {
        var inHead = start < _headEnd;
        if (!inHead && start < _tailStart)
        {
            return null;
        }

        var target = inHead ? start : start - _growth;
        while (_cursor < _basis.Count && _basis[_cursor] is var passed && passed.Start < target)
        {
            _cursor = passed.End <= target ? passed.Link : _cursor + 1;
        }

        if (_cursor == _basis.Count)
        {
            return null;
        }

        var node = _basis[_cursor];
        return node.Start == target && node.Length >= ShortestTwin && (!inHead || node.End <= _headEnd) ? _cursor : null;
    }

    private static int CommonSuffixLength(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right)
    {
        var most = Math.Min(left.Length, right.Length);
        var length = 0;
        for (var step = 4096; step > 0; step /= 16)
        {
            while (step <= most - length && left[..^length].EndsWith(right[^(length + step)..^length]))
            {
                length += step;
            }
        }

        return length;
    }
}
