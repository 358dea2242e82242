using CsCheck;

namespace Twinwire.Protocol.Tests.Patching;

/// <summary>A generated JSON value that keeps its spelling. A scalar has text; a container has a bracket and entries.</summary>
internal sealed record JsonSample(string Text, (string Name, JsonSample Value)[] Entries)
{
    private static readonly Gen<string> Names = Gen.OneOf(
        "id", "a", "b", "c", "d", "title", "", "~", "/", "~0", "~1", "a/b~", @"\/", @"\u007e", @"\u0061", @"\\", @"\""", @"\n",
        @"\\u002f", "é", @"\u00e9", "😀", @"\ud83d\ude00", "__proto__", "constructor", "-", "0", "01");

    // The long strings make a container dearer to replace than to edit, so that patches reach inside.
    private static readonly Gen<JsonSample> Scalars = Gen.OneOf(
            Gen.OneOf("null", "true", "false", "0", "-0", "1", "1.0", "1.00", "1e2", "9007199254740993", "9007199254740992"),
            Gen.OneOf("\"\"", "\"a\"", @"""\u0061""", "\"é\"", @"""\\""", @"""\""],{""", "\"[1,2,3,4,5,6,7,8,9,10,11,12]\""),
            Gen.Int[0, 30].Select(number => $"\"{number}{new string('x', 150)}\""))
        .Select(text => new JsonSample(text, []));

    public static Gen<JsonSample> Values { get; } = Nested(3);

    /// <summary>A value, and the same after a few changes at any depth.</summary>
    public static Gen<(JsonSample Before, JsonSample After)> Revisions { get; } =
        Gen.Select(Values, Gen.Select(Gen.Int, Names, Nested(1)).Array[0, 6], (before, changes) =>
            (before, changes.Aggregate(before, (value, change) =>
                value.Change(new(change.Item1), (change.Item2, change.Item3)))));

    public override string ToString() => Write("");

    public string Write(string space) => Text switch
    {
        "[" => Patches.List(Entries.Select(entry => space + entry.Value.Write(space) + space)),
        "{" => Patches.Map(Entries.Select(entry => $"{space}\"{entry.Name}\"{space}:{space}{entry.Value.Write(space)}")),
        _ => Text,
    };

    private static Gen<JsonSample> Nested(int depth)
    {
        if (depth == 0)
        {
            return Scalars;
        }

        var entries = Gen.Select(Names, Nested(depth - 1));
        return Gen.Frequency(
            (1, Scalars),
            (3, entries.Array[0, 7].Select(elements => new JsonSample("[", elements))),
            (3, entries.Array[0, 4].Select(members => new JsonSample("{", members))));
    }

    private JsonSample Change(Random random, (string Name, JsonSample Value) fresh)
    {
        if (Entries.Length == 0)
        {
            return Text is "[" or "{" ? this with { Entries = [fresh] } : fresh.Value;
        }

        var entries = Entries.ToList();
        var (at, to) = (random.Next(entries.Count), random.Next(entries.Count));
        var entry = entries[at];
        entries.RemoveAt(at);
        var edited = (entry.Name, entry.Value.Change(random, fresh));
        switch (random.Next(8))
        {
            case 0:
                break;
            case 1:
                entries.InsertRange(at, [fresh, entry]);
                break;
            case 2:
                entries.Insert(to, entry);
                break;
            case 3:
                entries.Insert(to, edited);
                break;
            case 4:
                entries.Insert(at, entry);
                entries.Insert(to, entry);
                break;
            default:
                entries.Insert(at, edited);
                break;
        }

        return this with { Entries = [.. entries] };
    }
}
