using System.Diagnostics.CodeAnalysis;

namespace Twinwire.Protocol;

/// <summary>Applies RFC 6902 operations to a JSON value.</summary>
public static class JsonPatch
{
    private const int FreeBytes = 1024 * 1024;
    private const int BytesPerInputByte = 4;

    /// <summary>
    /// Applies all of a patch or none of it, in time near the inputs' size. Values keep the bytes that they were written with;
    /// an object or array that changes loses the white space between its own entries, and all but the last of a repeated key.
    /// </summary>
    /// <param name="document">The value to start from, as UTF-8 JSON.</param>
    /// <param name="patch">The operations, as a UTF-8 JSON array.</param>
    /// <param name="result">The patched value.</param>
    /// <returns>
    /// False if an input is malformed, an operation does not apply, or <c>copy</c> and <c>test</c> between them go through more
    /// than 1 MiB plus four times the size of both inputs.
    /// </returns>
    public static bool TryApply(
        ReadOnlyMemory<byte> document, ReadOnlyMemory<byte> patch, [NotNullWhen(true)] out byte[]? result)
    {
        result = null;
        using var operations = JsonIndex.Read(patch);
        using var original = operations is { Root.IsArray: true } ? JsonIndex.Read(document) : null;
        if (operations is null || original is null)
        {
            return false;
        }

        // The result is no larger than the inputs and the copies together, and has to fit in an array.
        var inputBytes = (long)document.Length + patch.Length;
        var allowance = Math.Min(FreeBytes + (BytesPerInputByte * inputBytes), Array.MaxLength - inputBytes);
        using var patcher = new Patcher(original.Root, allowance);
        foreach (var entry in operations.Root)
        {
            if (PatchOperation.Read(entry) is not { } operation || !patcher.TryApply(operation))
            {
                return false;
            }
        }

        result = DraftWriter.ToBytes(patcher.Root);
        return true;
    }
}
