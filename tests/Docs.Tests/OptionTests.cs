using System.Globalization;
using System.Text.RegularExpressions;

namespace Twinwire.Docs.Tests;

public sealed class OptionTests
{
    [Fact]
    public void The_servers_options_are_listed_with_their_defaults() =>
        AssertListed(new GatewayOptions(), "options.md", "Option");

    [Fact]
    public void The_clients_options_are_listed_with_their_defaults() =>
        AssertListed(new GatewayClientOptions(), "dotnet-client.md", "`GatewayClientOptions`");

    [Fact]
    public void A_calls_options_are_listed_with_their_defaults() =>
        AssertListed(new CallOptions(), "dotnet-client.md", "Option");

    private static void AssertListed(object defaults, string page, string firstColumn)
    {
        var listed = ReadDefaults(page, firstColumn);
        var options = defaults.GetType().GetProperties();

        Assert.Equal(options.Select(option => option.Name).Order(), listed.Keys.Order());
        Assert.All(options, option =>
        {
            var shown = listed[option.Name];
            if (SpellingsOf(option.GetValue(defaults)) is { } spellings)
            {
                Assert.Contains(shown, spellings);
            }
            else
            {
                // The default is code, or is decided later, so the page says it in words.
                Assert.Matches("[a-z]{3}", shown);
            }
        });
    }

    private static Dictionary<string, string> ReadDefaults(string page, string firstColumn) => (
        from table in Manual.Read(page).Split("\n\n")
        where table.StartsWith($"| {firstColumn} | Default |", StringComparison.Ordinal)
        from row in table.TrimEnd().Split('\n').Skip(2)
        let cells = row.Split('|', StringSplitOptions.TrimEntries)
        from name in Regex.Matches(cells[1], @"\w+")
        select KeyValuePair.Create(name.Value, cells[2].Replace("`", ""))).ToDictionary();

    private static string[]? SpellingsOf(object? value) => value switch
    {
        int or long when Convert.ToDouble(value, CultureInfo.InvariantCulture) is var number =>
            [Written(number, ""), Written(number / 1024, "KiB"), Written(number / 1024 / 1024, "MiB")],
        TimeSpan time => [Written(time.TotalSeconds, "s"), Written(time.TotalMinutes, "min"), Written(time.TotalHours, "h")],
        bool isOn => isOn ? ["true", "on"] : ["false", "off"],
        string text => [text],
        ICollection<string> names => [names.Count == 0 ? "none" : string.Join(", ", names)],
        _ => null,
    };

    private static string Written(double number, string unit) =>
        string.Create(CultureInfo.InvariantCulture, $"{number:#,0.#########} {unit}").TrimEnd();
}
