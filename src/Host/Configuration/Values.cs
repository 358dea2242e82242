using System.Globalization;
using System.Text.RegularExpressions;

namespace Twinwire.Host;

/// <summary>Reads a setting as a value of some kind, or says what that kind looks like.</summary>
internal static partial class Values
{
    public static string Text(this Setting setting) => setting.Value?.Trim() switch
    {
        null => throw setting.Mistake("must be a single value, not a list or an object."),
        "" => throw setting.Mistake("is empty."),
        var text => text,
    };

    public static bool Switch(this Setting setting) =>
        bool.TryParse(setting.Text(), out var value) ? value : throw setting.Wrong("Give true or false.");

    public static long Number(this Setting setting, long least, long most = int.MaxValue) =>
        long.TryParse(setting.Text(), CultureInfo.InvariantCulture, out var value) && value >= least && value <= most
            ? value
            : throw setting.Wrong($"Give a whole number from {least} to {most}.");

    public static TimeSpan Duration(this Setting setting, string least = "10ms", string most = "24h") =>
        ParseMilliseconds(setting.Text()) is { } value && value >= ParseMilliseconds(least) && value <= ParseMilliseconds(most)
            ? TimeSpan.FromMilliseconds(value)
            : throw setting.Wrong($"Give a time with its unit, such as 500ms, 1s or 5m, from {least} to {most}.");

    public static TimeSpan? DurationOrOff(this Setting setting) =>
        setting.Text().Equals("off", StringComparison.OrdinalIgnoreCase) ? null : setting.Duration();

    public static string Secret(this Setting setting, int shortest) => setting.Text() is var text && text.Length >= shortest
        ? text
        : throw setting.Mistake($"is too short. Give at least {shortest} characters.");

    /// <summary>The value is never quoted back: a mistyped URL may hold a password.</summary>
    public static Uri WebAddress(this Setting setting) =>
        !Uri.TryCreate(setting.Text(), UriKind.Absolute, out var url) || url.Scheme is not ("http" or "https")
            ? throw setting.Mistake("must be an http or https URL, such as http://127.0.0.1:3000.")
            : url.UserInfo.Length > 0 ? throw setting.Mistake("must not hold a user name or password.")
            : url;

    public static string HeaderName(this Setting setting) =>
        setting.Text().All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or '_')
            ? setting.Text()
            : throw setting.Wrong("Give the name of a header, such as X-Api-Key.");

    public static T[] List<T>(this Setting? setting, Func<Setting, T> read) => [.. setting?.Items().Select(read) ?? []];

    public static Setting Required(this Setting section, string key) =>
        section[key] ?? throw section.Mistake($"needs \"{key}\".");

    public static MistakeException Wrong(this Setting setting, string cure) => setting.Mistake($"is \"{setting.Value}\". {cure}");

    private static double? ParseMilliseconds(string text) => DurationSyntax().Match(text) is { Success: true } match
        ? double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)
            * match.Groups[2].Value.ToUpperInvariant() switch { "MS" => 1, "S" => 1000, "M" => 60_000, _ => 3_600_000 }
        : null;

    [GeneratedRegex(@"^([0-9]+(?:\.[0-9]+)?) ?(ms|s|m|h)$", RegexOptions.IgnoreCase)]
    private static partial Regex DurationSyntax();
}
