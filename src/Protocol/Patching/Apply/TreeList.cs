namespace Twinwire.Protocol;

/// <summary>
/// A list that inserts and removes anywhere in logarithmic time: a B-tree whose nodes know their counts. Nodes are never
/// merged, because the list lives for one patch and its height is bounded by the insertions alone.
/// </summary>
internal sealed class TreeList<T>
{
    private const int MaxWidth = 64;

    // A node has either items or branches.
    private List<T>? _items;
    private List<TreeList<T>>? _branches;

    public TreeList() => _items = [];

    private TreeList(List<T>? items, List<TreeList<T>>? branches)
    {
        (_items, _branches) = (items, branches);
        Count = items?.Count ?? branches!.Sum(branch => branch.Count);
    }

    public int Count { get; private set; }

    public T this[int index] => _branches is null ? _items![index] : _branches[FindBranch(ref index)][index];

    public void Insert(int index, T item)
    {
        if (InsertAndSplit(index, item) is { } upper)
        {
            (_items, _branches) = (null, [new TreeList<T>(_items, _branches), upper]);
            Count += upper.Count;
        }
    }

    public T RemoveAt(int index)
    {
        T item;
        if (_branches is null)
        {
            item = _items![index];
            _items.RemoveAt(index);
        }
        else
        {
            item = _branches[FindBranch(ref index)].RemoveAt(index);
        }

        Count--;
        return item;
    }

    public IEnumerable<T> InOrder() => _items ?? _branches!.SelectMany(branch => branch.InOrder());

    private static List<TEntry>? CutUpperHalf<TEntry>(List<TEntry>? entries)
    {
        var upper = entries?[(MaxWidth / 2)..];
        entries?.RemoveRange(MaxWidth / 2, upper!.Count);
        return upper;
    }

    /// <summary>Returns the upper half of this node if it has grown too wide.</summary>
    private TreeList<T>? InsertAndSplit(int index, T item)
    {
        if (_branches is null)
        {
            _items!.Insert(index, item);
        }
        else if (FindBranch(ref index) is var branch && _branches[branch].InsertAndSplit(index, item) is { } sibling)
        {
            _branches.Insert(branch + 1, sibling);
        }

        Count++;
        if ((_items?.Count ?? _branches!.Count) < MaxWidth)
        {
            return null;
        }

        var upper = new TreeList<T>(CutUpperHalf(_items), CutUpperHalf(_branches));
        Count -= upper.Count;
        return upper;
    }

    /// <summary>Makes the index relative to its branch. It searches from the end, which makes appending quick.</summary>
    private int FindBranch(ref int index)
    {
        var branch = _branches!.Count;
        var start = Count;
        do
        {
            start -= _branches[--branch].Count;
        }
        while (start > index);

        index -= start;
        return branch;
    }
}
