namespace Board;

internal sealed class TodoRow
{
    public int Id { get; set; }

    public required string Title { get; set; }

    public bool Done { get; set; }

    /// <summary>Kept beside the note, so that listing the tasks reads none of their notes.</summary>
    public bool HasNote { get; set; }

    public string Note { get; set; } = "";
}
