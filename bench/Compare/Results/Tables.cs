using System.Globalization;

namespace Compare;

/// <summary>The results as Markdown.</summary>
internal static class Tables
{
    public static string Summary(IEnumerable<Outcome> outcomes) => Table(
        ["Work", "Twinwire", "Compared with", "Ratio", "Target"],
        outcomes.SelectMany(outcome => BytesRows(outcome).Prepend(
        [
            outcome.Contest.Title,
            outcome.Ours is { } ours ? $"{Number(ours.Cost.Median)} {outcome.Contest.Unit}" : "",
            outcome.BestPeer is { } peer ? $"{Number(peer.Cost.Median)} {outcome.Contest.Unit}, {peer.Entrant.Name}" : "",
            Number(outcome.Ratio, "0.00"),
            Verdict(outcome.Contest.Target, outcome.Ratio),
        ])));

    public static string Details(params IEnumerable<Outcome> outcomes) => Table(
        ["Work", "", "Cost", "A second", "p99, ms", "Bytes"],
        outcomes.SelectMany(outcome => outcome.Standings.Select((standing, place) => new[]
        {
            place == 0 ? outcome.Contest.Title : "",
            standing.Entrant.Name,
            $"{Range(standing.Cost)} {outcome.Contest.Unit}{(standing.WasFlat ? "" : ", still falling")}",
            Number(standing.MedianOf(sample => sample.PerSecond), "N0"),
            Number(standing.MedianOf(sample => sample.P99)),
            Number(standing.MedianOf(sample => sample.Bytes), "N0"),
        })));

    public static string Number(double? value, string format = "0.0") =>
        value?.ToString(format, CultureInfo.InvariantCulture) ?? "";

    private static IEnumerable<string[]> BytesRows(Outcome outcome)
    {
        if (outcome is { Contest.BytesTarget: { } target, Ours: { } ours, BestPeer: { } peer })
        {
            var (mine, theirs) = (ours.MedianOf(sample => sample.Bytes), peer.MedianOf(sample => sample.Bytes));
            yield return
            [
                "The same, in bytes", Number(mine, "N0"), $"{Number(theirs, "N0")}, {peer.Entrant.Name}",
                Number(mine / theirs, "0.0000"), Verdict(target, mine / theirs),
            ];
        }
    }

    private static string Verdict(double? target, double? reached) =>
        target is null || reached is null ? "" : $"{Number(target, "0.0#")}, {(reached <= target ? "met" : "**missed**")}";

    private static string Range(Spread spread) => $"{Number(spread.Median)} ({Number(spread.Least)}–{Number(spread.Most)})";

    private static string Table(string[] headings, IEnumerable<string[]> rows) =>
        string.Concat([Line(headings), $"|{string.Concat(headings.Select(_ => "---|"))}\n", .. rows.Select(Line)]);

    private static string Line(string[] cells) => $"| {string.Join(" | ", cells)} |\n";
}
