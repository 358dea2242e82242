namespace Twinwire.Protocol;

/// <summary>Carries out operations on a draft. After one fails, the draft is of no further use.</summary>
/// <param name="document">The value to start from.</param>
/// <param name="allowance">
/// How many bytes <c>copy</c> and <c>test</c> may go through. Only they can cost more than their own length, and without a
/// bound, forty copies of the root into itself would ask for a terabyte.
/// </param>
internal sealed class Patcher(JsonSlice document, long allowance) : IDisposable
{
    private readonly List<JsonIndex> _copies = [];
    private long _allowance = allowance;

    public Draft Root { get; private set; } = new(document);

    public bool TryApply(PatchOperation operation) => operation switch
    {
        ("add", var path, _, { } value) => TryAdd(path, new Draft(value)),
        ("remove", var path, _, _) => Remove(path) is not null,
        ("replace", var path, _, { } value) => TryReplace(path, new Draft(value)),
        ("move", var path, { } from, _) => TryMove(from, path),
        ("copy", var path, { } from, _) => Find(from) is { } original && Copy(original) is { } copy && TryAdd(path, copy),
        ("test", var path, _, { } value) => Find(path) is { } actual && JsonEquality.Holds(actual, new(value), ref _allowance),
        _ => false,
    };

    public void Dispose() => _copies.ForEach(copy => copy.Dispose());

    private bool TryAdd(string[] path, Draft value)
    {
        if (path.Length == 0)
        {
            Root = value;
            return true;
        }

        return EditParent(path)?.TryAdd(path[^1], value) ?? false;
    }

    private bool TryReplace(string[] path, Draft value) =>
        path.Length == 0 ? TryAdd(path, value) : EditParent(path)?.TryReplace(path[^1], value) ?? false;

    private Draft? Remove(string[] path) => path.Length == 0 ? null : EditParent(path)?.Remove(path[^1]);

    private bool TryMove(string[] from, string[] path)
    {
        // A value can move onto itself, but not into itself.
        if (path.AsSpan().StartsWith(from))
        {
            return path.Length == from.Length && Find(from) is not null;
        }

        return Remove(from) is { } value && TryAdd(path, value);
    }

    private Draft? Copy(Draft original)
    {
        var source = original.Source;
        if (original.IsEdited)
        {
            _copies.Add(JsonIndex.Read(DraftWriter.ToBytes(original))!);
            source = _copies[^1].Root;
        }

        _allowance -= source.Length;
        return _allowance >= 0 ? new Draft(source) : null;
    }

    private Draft? Find(string[] path)
    {
        var draft = Root;
        for (var i = 0; draft is not null && i < path.Length; i++)
        {
            draft = draft.Find(path[i]);
        }

        return draft;
    }

    private Draft? EditParent(string[] path)
    {
        var draft = Root;
        draft.IsEdited = true;
        for (var i = 0; draft is not null && i < path.Length - 1; i++)
        {
            draft = draft.Find(path[i]);
            draft?.IsEdited = true;
        }

        return draft;
    }
}
