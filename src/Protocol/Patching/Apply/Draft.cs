namespace Twinwire.Protocol;

/// <summary>A value being patched. It stays a slice of text until a path leads into it, and opens level by level.</summary>
internal sealed class Draft(JsonSlice source)
{
    private TreeList<Draft>? _elements;
    private MemberTable? _members;

    /// <summary>The text that the value started as.</summary>
    public JsonSlice Source => source;

    /// <summary>Whether something inside has changed, so that <see cref="Source"/> no longer stands for the value.</summary>
    public bool IsEdited { get; set; }

    /// <summary>An array's elements, or null for any other value.</summary>
    public TreeList<Draft>? Elements => _elements ??= source.IsArray ? OpenArray() : null;

    /// <summary>An object's members, or null for any other value.</summary>
    public MemberTable? Members => _members ??= source.IsObject ? new MemberTable(source) : null;

    public Draft? Find(string token) => Elements is { } elements
        ? JsonPointer.TryReadIndex(token, elements.Count, out var index) ? elements[index] : null
        : Members?.Find(token);

    public bool TryAdd(string token, Draft value)
    {
        if (Elements is not { } elements)
        {
            Members?.Set(token, value);
            return Members is not null;
        }

        var index = elements.Count;
        if (token != "-" && !JsonPointer.TryReadIndex(token, elements.Count + 1, out index))
        {
            return false;
        }

        elements.Insert(index, value);
        return true;
    }

    public bool TryReplace(string token, Draft value) =>
        (source.IsArray ? Remove(token) : Find(token)) is not null && TryAdd(token, value);

    public Draft? Remove(string token) => Elements is { } elements
        ? JsonPointer.TryReadIndex(token, elements.Count, out var index) ? elements.RemoveAt(index) : null
        : Members?.Remove(token);

    private TreeList<Draft> OpenArray()
    {
        var elements = new TreeList<Draft>();
        foreach (var element in source)
        {
            elements.Insert(elements.Count, new Draft(element));
        }

        return elements;
    }
}
