namespace Twinwire.Host;

/// <summary>The command line. Each flag sets the config key of the same name.</summary>
internal static class Flags
{
    public const string Help = $"""
        Puts a REST service on a WebSocket too, at the same paths, and lets every JSON GET be watched.

        Usage: twinwire --upstream http://127.0.0.1:3000 [options]

          --upstream <url>         The service. It may have a base path.
          --urls <urls>            Where to listen. Default {ServerSettings.DefaultUrl}. May be repeated.
          --openapi <url or file>  The service's OpenAPI document, for Swagger UI at /_gateway/swagger.
          --poll <time>            Ask the service this often, as in 1s, whether a watched path has changed.
                                   Without it, a change that bypasses the gateway is seen only if announced.
          --redis <host:port>      Join other gateways that use this Redis.
          --allow-origin <origin>  Admit pages of another origin, or of all with *. May be repeated.
          --config <file>          A JSON file with more settings. Edits apply without a restart.
          --help                   Show this text.
          --version                Show the version.

        Variables such as TWINWIRE_POLL override the file, and flags override both.
        TWINWIRE_SECRET turns on POST /_gateway/trigger and POST /_gateway/events.
        """;

    private static readonly string[] Repeatable = ["--urls", "--allow-origin"];
    private static readonly string[] Valued = ["--upstream", "--openapi", "--poll", "--redis", "--config", .. Repeatable];

    public static Dictionary<string, Setting> Parse(string[] args)
    {
        var given = new Dictionary<string, Setting>();
        for (var i = 0; i < args.Length; i++)
        {
            var parts = args[i].Split('=', 2);
            var flag = Valued.Contains(parts[0]) ? parts[0] : throw Unknown(parts[0], i);
            var value = parts.Length == 2 ? parts[1]
                : i + 1 < args.Length && !args[i + 1].StartsWith("--", StringComparison.Ordinal) ? args[++i]
                : "";
            if (string.IsNullOrWhiteSpace(value))
            {
                throw new MistakeException($"{flag} needs a value. See twinwire --help.");
            }

            var key = flag.TrimStart('-');
            given[key] = new Setting(flag, given.GetValueOrDefault(key) is not { } earlier ? value
                : Repeatable.Contains(flag) ? $"{earlier.Value};{value}"
                : throw earlier.Mistake("is given twice."));
        }

        return given;
    }

    /// <summary>A stray value is not quoted, because it may be a password.</summary>
    private static MistakeException Unknown(string word, int index) => new(
        !word.StartsWith('-') ? $"Argument {index + 1} has no flag, such as --upstream, before it. See twinwire --help."
        : Spelling.Nearest(word, [.. Valued, "--help", "--version"]) is { } near ? $"{word} is not a flag. Did you mean {near}?"
        : $"{word} is not a flag. See twinwire --help.");
}
