namespace Twinwire.Protocol;

/// <summary>Chooses, for each pair of values, between operations on their parts and one replacement.</summary>
internal sealed class Differ(PatchWriter writer, long inputBytes)
{
    // Anything deeper is replaced whole, which bounds the stack and the number of times that a byte is compared.
    private const int MaxDepth = 64;

    // Nested arrays hash the same bytes once for each level. This keeps the total in proportion to the input.
    private long _hashingLeft = (8 * inputBytes) + (64 * 1024);
    private int _depth;

    public PatchWriter Writer => writer;

    /// <summary>Writes the change of the value at the writer's path. After false, the caller rewinds or gives up.</summary>
    public bool TryDiff(JsonSlice before, JsonSlice after) =>
        before.HasSameBytes(after) || TryDiffParts(before, after) || writer.TryReplace(after);

    public bool TryReserveHashing(long bytes) => (_hashingLeft -= bytes) >= 0;

    private bool TryDiffParts(JsonSlice before, JsonSlice after)
    {
        if (_depth == MaxDepth || !(before.IsObject ? after.IsObject : before.IsArray && after.IsArray))
        {
            return false;
        }

        var (start, outerLimit) = (writer.Length, writer.Limit);

        // Replacing the root is the last resort: it never beats sending the value, and in-place patchers cannot do it.
        if (_depth > 0)
        {
            writer.Limit = Math.Min(outerLimit, start + writer.CostOfReplacing(after));
        }

        _depth++;
        var fits = before.IsObject ? ObjectDiff.TryWrite(this, before, after) : ArrayDiff.TryWrite(this, before, after);
        _depth--;
        writer.Limit = outerLimit;
        if (!fits)
        {
            writer.Rewind(start);
        }

        return fits;
    }
}
