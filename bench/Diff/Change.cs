using System.Text.Json;

namespace Twinwire.Bench.Diff;

/// <summary>A list of rows before and after one kind of change.</summary>
internal sealed record Change(string Name, byte[] Before, byte[] After)
{
    private const int BytesPerRow = 80;

    public static IEnumerable<Change> OfList(int bytes)
    {
        var rows = Enumerable.Range(0, bytes / BytesPerRow)
            .Select(id => new Row(id, $"Task number {id} on the board", $"user{id % 7}", Done: false))
            .ToArray();
        var before = Serialize(rows);
        var middle = rows.Length / 2;

        yield return new("one row edited", before, Serialize(rows.Select(row => row with { Done = row.Id == middle })));

        // From first to last is the dearest move: the two lists share neither head nor tail.
        yield return new("one row moved", before, Serialize([.. rows[1..], rows[0]]));
        yield return new("everything changed", before, Serialize(rows.Select(row =>
            new Row(row.Id + rows.Length, $"Card number {row.Id} in the stack", $"team{row.Id % 5}", Done: true))));
    }

    private static byte[] Serialize(IEnumerable<Row> rows) =>
        JsonSerializer.SerializeToUtf8Bytes(rows, JsonSerializerOptions.Web);

    private sealed record Row(int Id, string Title, string Owner, bool Done);
}
