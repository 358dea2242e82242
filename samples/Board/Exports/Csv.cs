namespace Board;

/// <summary>Writes rows as RFC 4180 has them.</summary>
internal static class Csv
{
    public static string Row(params string[] cells) => string.Join(',', cells.Select(Cell)) + "\r\n";

    // Quotes keep commas and line breaks inside the cell, but a spreadsheet would still run "=…". An apostrophe makes it text.
    private static string Cell(string text) => $"\"{(IsFormula(text) ? "'" : "")}{text.Replace("\"", "\"\"")}\"";

    private static bool IsFormula(string text) =>
        text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@' or '＝' or '＋' or '－' or '＠', ..];
}
