using System.Net;
using System.Text;

namespace Compare;

/// <summary>A bar for each entrant of each contest, as SVG. Each contest has a scale of its own.</summary>
internal static class Chart
{
    private const int Width = 760;
    private const int BarsStart = 200;
    private const int LongestBar = 470;
    private const int LineHeight = 20;

    public static string Draw(IEnumerable<Outcome> outcomes)
    {
        var shapes = new StringBuilder();
        var y = LineHeight / 2;
        foreach (var outcome in outcomes)
        {
            shapes.AppendLine(Text(16, y += LineHeight, outcome.Contest.Title, "font-weight=\"600\""));
            var scale = LongestBar / outcome.Standings.Max(standing => standing.Cost.Median);
            foreach (var standing in outcome.Standings)
            {
                y += LineHeight;
                var length = (int)(standing.Cost.Median * scale);
                var colour = standing.Entrant.Role switch { Role.Ours => "#1f6feb", Role.Peer => "#8c959f", _ => "#d0d7de" };
                var bar = $"<rect x=\"{BarsStart}\" y=\"{y - 12}\" width=\"{length}\" height=\"14\" rx=\"2\" fill=\"{colour}\"/>";
                shapes.AppendLine(Text(BarsStart - 8, y, standing.Entrant.Name, "text-anchor=\"end\"")).AppendLine(bar)
                    .AppendLine(Text(BarsStart + length + 6, y, $"{Tables.Number(standing.Cost.Median)} {outcome.Contest.Unit}"));
            }

            y += LineHeight / 2;
        }

        return $"""
            <svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {Width} {y + 8}" width="{Width}" font-family="sans-serif">
            <title>Server CPU for each message, and memory for each socket. Shorter is better.</title>
            <rect width="100%" height="100%" fill="#fff"/>
            {shapes}</svg>

            """;
    }

    private static string Text(int x, int y, string text, string style = "") =>
        $"<text x=\"{x}\" y=\"{y}\" fill=\"#1f2328\" font-size=\"13\" {style}>{WebUtility.HtmlEncode(text)}</text>";
}
