namespace Compare;

/// <summary>Writes a run into docs/performance.md, between its markers, and draws the page's chart.</summary>
internal static class PerformancePage
{
    public static void Update(List<Outcome> outcomes, RunSettings run)
    {
        var path = Machine.InRepository("docs/performance.md");
        var method = $"Measured on {Machine.Description}. Figures are medians of up to {run.Rounds} rounds.";
        var page = Replace(File.ReadAllText(path), "summary", $"{Tables.Summary(outcomes)}\n{method}\n");
        File.WriteAllText(path, Replace(page, "details", Tables.Details(outcomes)));
        File.WriteAllText(
            Machine.InRepository("docs/images/performance.svg"),
            Chart.Draw(outcomes.Where(outcome => outcome.Contest.Target is not null)));
    }

    private static string Replace(string page, string section, string content) =>
        page.Split([$"<!-- {section} -->\n", $"<!-- /{section} -->"], StringSplitOptions.None) is [var before, _, var after]
            ? $"{before}<!-- {section} -->\n{content}<!-- /{section} -->{after}"
            : throw new InvalidDataException($"docs/performance.md has lost its markers for the {section}.");
}
