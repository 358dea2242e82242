using System.Text;

namespace Twinwire.Protocol;

/// <summary>Writes the change between two objects, member by member.</summary>
internal static class ObjectDiff
{
    /// <summary>Also false where a name is repeated, since readers disagree on which member a path then means.</summary>
    public static bool TryWrite(Differ differ, JsonSlice before, JsonSlice after)
    {
        var oldCount = before.CountChildren();
        var count = oldCount + after.CountChildren();
        using var members = new Scratch<JsonSlice>(count);
        before.CopyChildrenTo(members.Span);
        after.CopyChildrenTo(members.Span[oldCount..]);

        using var namesakes = new Scratch<int>(count);
        using var isInAfter = new Scratch<bool>(count);
        if (!TryGroupNames(members.Span, namesakes.Span))
        {
            return false;
        }

        for (var i = 0; i < count; i++)
        {
            if (i < oldCount ? namesakes[i] != i : isInAfter[namesakes[i]])
            {
                return false;
            }

            isInAfter[namesakes[i]] = i >= oldCount;
        }

        var writer = differ.Writer;
        var fits = true;
        for (var i = 0; fits && i < count; i++)
        {
            var (member, first) = (members[i], namesakes[i]);
            if (i < oldCount ? isInAfter[i] : first < oldCount && members[first].HasSameBytes(member))
            {
                continue;
            }

            var parent = writer.Enter(member.Name.Span);
            fits = i < oldCount ? writer.TryRemove()
                : first < oldCount ? differ.TryDiff(members[first], member)
                : writer.TryAdd(member);
            writer.Leave(parent);
        }

        return fits;
    }

    private static bool TryGroupNames(ReadOnlySpan<JsonSlice> members, Span<int> namesakes)
    {
        using var names = new Scratch<ReadOnlyMemory<byte>>(members.Length);
        for (var i = 0; i < members.Length; i++)
        {
            names[i] = members[i].Name;
            if (names[i].Span.Contains((byte)'\\'))
            {
                // Half a surrogate pair has no UTF-8 form to compare.
                if (JsonStrings.HasHalfAPair(names[i].Span))
                {
                    return false;
                }

                names[i] = Encoding.UTF8.GetBytes(JsonStrings.Unescape(names[i].Span));
            }
        }

        EqualBytes.Group(names.Span, namesakes);
        return true;
    }
}
