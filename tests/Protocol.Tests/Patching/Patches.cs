using System.Text;
using System.Text.Json;

namespace Twinwire.Protocol.Tests.Patching;

internal static class Patches
{
    public static string? Diff(string from, string to, int maxBytes = int.MaxValue) =>
        JsonDiff.TryCreate(Encoding.UTF8.GetBytes(from), Encoding.UTF8.GetBytes(to), maxBytes, out var patch)
            ? Encoding.UTF8.GetString(patch)
            : null;

    public static string? Apply(string document, string patch) =>
        JsonPatch.TryApply(Encoding.UTF8.GetBytes(document), Encoding.UTF8.GetBytes(patch), out var result)
            ? Encoding.UTF8.GetString(result)
            : null;

    /// <summary>Makes a patch, and checks that it leads to the new value before returning it.</summary>
    public static string CheckedDiff(string from, string to)
    {
        var patch = Diff(from, to);
        Assert.NotNull(patch);
        var result = Apply(from, patch);
        Assert.NotNull(result);
        if (result != to)
        {
            Assert.Equal(Canonical(to), Canonical(result));
        }

        return patch;
    }

    public static string[] Operations(string patch)
    {
        using var document = JsonDocument.Parse(patch);
        return [.. document.RootElement.EnumerateArray().Select(operation => operation.GetProperty("op").GetString()!)];
    }

    public static string List<T>(IEnumerable<T> rows) => $"[{string.Join(',', rows)}]";

    public static string Map(IEnumerable<string> members) => $"{{{string.Join(',', members)}}}";

    /// <summary>Sorts members and keeps the last of a repeated name. Numbers and strings stay as written.</summary>
    public static string Canonical(string json)
    {
        using var document = JsonDocument.Parse(json);
        return Canonical(document.RootElement);
    }

    private static string Canonical(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Array => List(value.EnumerateArray().Select(Canonical)),
        JsonValueKind.Object => Map(value.EnumerateObject()
            .GroupBy(member => member.Name)
            .OrderBy(namesakes => namesakes.Key, StringComparer.Ordinal)
            .Select(namesakes => $"{JsonSerializer.Serialize(namesakes.Key)}:{Canonical(namesakes.Last().Value)}")),
        _ => value.GetRawText(),
    };
}
