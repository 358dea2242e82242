using System.Diagnostics.CodeAnalysis;

namespace Twinwire.Protocol;

/// <summary>Finds the RFC 6902 operations that turn one JSON value into another.</summary>
public static class JsonDiff
{
    /// <summary>
    /// Makes a patch of <c>add</c>, <c>remove</c>, <c>replace</c> and <c>move</c> operations, in time near the inputs' size.
    /// Numbers and strings are compared and copied as written, so <c>1.0</c> differs from <c>1.00</c>. As in JSON itself, the
    /// order of an object's members carries no meaning, and a patch does not reproduce it.
    /// </summary>
    /// <param name="from">The value that the receiver holds, as UTF-8 JSON.</param>
    /// <param name="to">The value that it should hold.</param>
    /// <param name="maxBytes">The size past which a patch is of no use. The search stops there.</param>
    /// <param name="patch">The operations, as a UTF-8 JSON array.</param>
    /// <returns>False if the patch would exceed <paramref name="maxBytes"/>, or an input is not one valid JSON value.</returns>
    public static bool TryCreate(
        ReadOnlyMemory<byte> from, ReadOnlyMemory<byte> to, int maxBytes, [NotNullWhen(true)] out byte[]? patch)
    {
        patch = null;
        if (maxBytes < "[]".Length)
        {
            return false;
        }

        using var before = JsonIndex.Read(from);
        using var after = before?.ReadRevision(to);
        if (before is null || after is null)
        {
            return false;
        }

        using var writer = new PatchWriter(maxBytes);
        if (!new Differ(writer, (long)from.Length + to.Length).TryDiff(before.Root, after.Root))
        {
            return false;
        }

        patch = writer.Finish();
        return true;
    }
}
