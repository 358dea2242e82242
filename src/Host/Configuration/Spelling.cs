namespace Twinwire.Host;

internal static class Spelling
{
    private const int MaxSlips = 2;

    /// <summary>The known word that a mistyped one probably stands for.</summary>
    public static string? Nearest(string typed, IEnumerable<string> known) => known
        .Select(word => (Word: word, Slips: Distance(Setting.Normalize(typed), Setting.Normalize(word))))
        .Where(candidate => candidate.Slips <= MaxSlips)
        .OrderBy(candidate => candidate.Slips)
        .Select(candidate => candidate.Word)
        .FirstOrDefault();

    private static int Distance(string from, string to)
    {
        int[] row = [.. Enumerable.Range(0, to.Length + 1)];
        foreach (var letter in from)
        {
            var diagonal = row[0]++;
            for (var i = 1; i < row.Length; i++)
            {
                (diagonal, row[i]) =
                    (row[i], Math.Min(Math.Min(row[i], row[i - 1]) + 1, diagonal + (letter == to[i - 1] ? 0 : 1)));
            }
        }

        return row[^1];
    }
}
