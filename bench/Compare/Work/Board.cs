namespace Compare;

/// <summary>The watched list: 200 rows, 17 kB as JSON. socketio.mjs holds the same.</summary>
internal sealed class Board
{
    private const int Length = 200;

    private readonly Row[] _rows = [.. Enumerable.Range(0, Length).Select(Initial)];

    public Row[] Rows => [.. _rows];

    public void Change(int seq) => _rows[seq % Length] = _rows[seq % Length] with { Version = seq };

    /// <summary>Whether a list is whole and shows the change, whatever earlier changes it shows too.</summary>
    public static bool Shows(Row[] rows, int seq) =>
        rows.Select(row => row with { Version = 0 }).SequenceEqual(Enumerable.Range(0, Length).Select(Initial))
        && rows[seq % Length].Version == seq;

    private static Row Initial(int id) => new(id, $"Task number {id} on the list", id % 3 == 0, $"user{id % 7}", 0);
}
