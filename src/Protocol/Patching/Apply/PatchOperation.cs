namespace Twinwire.Protocol;

/// <summary>One operation as written. A member that is missing or of the wrong form is null.</summary>
internal readonly record struct PatchOperation(string Op, string[] Path, string[]? From, JsonSlice? Value)
{
    /// <summary>Null without an <c>op</c> and a <c>path</c>, or if one of the four members is given twice.</summary>
    public static PatchOperation? Read(JsonSlice entry)
    {
        if (!entry.IsObject)
        {
            return null;
        }

        JsonSlice? op = null, path = null, from = null, value = null;
        foreach (var member in entry)
        {
            var isFirst = JsonStrings.Unescape(member.Name.Span) switch
            {
                "op" => TrySet(ref op, member),
                "path" => TrySet(ref path, member),
                "from" => TrySet(ref from, member),
                "value" => TrySet(ref value, member),
                _ => true,
            };
            if (!isFirst)
            {
                return null;
            }
        }

        return op is { IsString: true } name && JsonPointer.Read(path) is { } target
            ? new PatchOperation(name.GetString(), target, JsonPointer.Read(from), value)
            : null;
    }

    private static bool TrySet(ref JsonSlice? slot, JsonSlice member)
    {
        var wasEmpty = slot is null;
        slot = member;
        return wasEmpty;
    }
}
