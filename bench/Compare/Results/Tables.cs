using System.Globalization;

namespace Compare;

/// <summary>The results as Markdown.</summary>
internal static class Tables
{
    public static string Summary(IEnumerable<Outcome> outcomes) => Table(
        ["Work", "Twinwire", "Best peer", "Ratio", "Target"],
        outcomes.Select(outcome => new[]
        {
            outcome.Contest.Title,
            outcome.Ours is { } ours ? $"{Number(ours.Cost.Median)} {outcome.Contest.Unit}" : "",
            outcome.BestPeer is { } peer ? $"{Number(peer.Cost.Median)} {outcome.Contest.Unit}, {peer.Entrant.Name}" : "",
            outcome.Ratio is { } ratio ? Range(ratio, "0.00") : "",
            (outcome.Contest.Target, outcome.Ratio) is ({ } target, { } reached)
                ? $"{Number(target, "0.0#")}, {(reached.Median <= target ? "met" : "**missed**")}"
                : "",
        }));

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

    private static string Range(Spread spread, string format = "0.0") =>
        $"{Number(spread.Median, format)} ({Number(spread.Least, format)}–{Number(spread.Most, format)})";

    private static string Table(string[] headings, IEnumerable<string[]> rows) =>
        string.Concat([Line(headings), $"|{string.Concat(headings.Select(_ => "---|"))}\n", .. rows.Select(Line)]);

    private static string Line(string[] cells) => $"| {string.Join(" | ", cells)} |\n";
}
