namespace Twinwire.Protocol;

/// <summary>Turns a draft back into text. It does not recurse, since a patch can edit at any depth.</summary>
internal static class DraftWriter
{
    public static byte[] ToBytes(Draft root)
    {
        using var output = new PooledList<byte>();
        var open = new Stack<IEnumerator<Draft>>();
        open.Push(new List<Draft> { root }.GetEnumerator());
        while (open.TryPeek(out var container))
        {
            if (!container.MoveNext())
            {
                open.Pop().Dispose();
            }
            else if (!container.Current.IsEdited)
            {
                output.AddRange(container.Current.Source.Bytes);
            }
            else if (container.Current.Elements is { } elements)
            {
                open.Push(WriteAround(elements, output));
            }
            else
            {
                open.Push(WriteAround(container.Current.Members!, output));
            }
        }

        return output.Span.ToArray();
    }

    // These two write a container's own punctuation, and pause wherever a value belongs.
    private static IEnumerator<Draft> WriteAround(TreeList<Draft> elements, PooledList<byte> output)
    {
        output.Add((byte)'[');
        var start = output.Count;
        foreach (var element in elements.InOrder())
        {
            output.AddRange(output.Count == start ? ""u8 : ","u8);
            yield return element;
        }

        output.Add((byte)']');
    }

    private static IEnumerator<Draft> WriteAround(MemberTable members, PooledList<byte> output)
    {
        output.Add((byte)'{');
        var start = output.Count;
        foreach (var member in members.InOrder)
        {
            output.AddRange(output.Count == start ? "\""u8 : ",\""u8);
            output.AddRange(member.WrittenName.Span);
            output.AddRange("\":"u8);
            yield return member.Value;
        }

        output.Add((byte)'}');
    }
}
