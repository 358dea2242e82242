using Microsoft.Extensions.Configuration;

namespace Twinwire.Host;

/// <summary>What the command logs, and how.</summary>
internal static class LogSetup
{
    public static void AddTo(ILoggingBuilder logging, IConfigurationSection variables)
    {
        CheckLevels(variables);
        logging
            .SetMinimumLevel(LogLevel.Warning)
            .AddFilter("Twinwire.Host", LogLevel.Information)

            // Below a warning, these two quote whole request lines, and a query may hold a key.
            .AddFilter("Microsoft.AspNetCore.Hosting.Diagnostics", LogLevel.Warning)
            .AddFilter("Microsoft.AspNetCore.Server.Kestrel.BadRequests", LogLevel.Warning)

            // The command reports the failures of these itself, in one line and without the query.
            .AddFilter("Yarp", LogLevel.None)
            .AddFilter("Microsoft.Extensions.Hosting.Internal.Host", LogLevel.Critical)
            .AddFilter("Microsoft.Extensions.Diagnostics.HealthChecks", LogLevel.Error)
            .AddConfiguration(variables)
            .AddSimpleConsole(console => (console.SingleLine, console.TimestampFormat) = (true, "HH:mm:ss "));
    }

    private static void CheckLevels(IConfigurationSection variables)
    {
        foreach (var (key, value) in variables.AsEnumerable())
        {
            if (key.Contains(":LogLevel:", StringComparison.OrdinalIgnoreCase) && !string.IsNullOrEmpty(value)
                && !Enum.TryParse<LogLevel>(value, ignoreCase: true, out _))
            {
                throw new Setting(key.Replace(":", "__", StringComparison.Ordinal), value)
                    .Wrong($"Give one of {string.Join(", ", Enum.GetNames<LogLevel>())}.");
            }
        }
    }
}
