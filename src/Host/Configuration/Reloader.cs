using Microsoft.Extensions.Hosting;

namespace Twinwire.Host;

/// <summary>
/// Applies edits of the config file. It looks at intervals, because file watchers miss the ways in which editors, Docker and
/// Kubernetes replace a file.
/// </summary>
internal sealed class Reloader(
    SettingsSource source, string appliedText, CurrentSettings settings, IGateway gateway,
    TimeProvider time, ILogger<Reloader> logger)
    : BackgroundService
{
    public static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(500);

    private readonly PeriodicTimer _timer = new(Interval, time);
    private string _appliedText = appliedText;
    private string? _reported;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = _timer;
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            if (TryReload())
            {
                // A watcher learns its route's new settings, and sees a new upstream's data, at its next read.
                await gateway.TriggerSnapshotAsync("*");
                logger.Reloaded(source.File!);
            }
        }
    }

    /// <summary>A refused edit is tried again, because its mistake may lie in a file that it names.</summary>
    private bool TryReload()
    {
        try
        {
            var text = source.ReadFile()!;
            if (text == _appliedText && _reported is null)
            {
                return false;
            }

            var next = source.Load(text);
            if (next.Server.KeysThatDifferFrom(settings.Value.Server).ToList() is [_, ..] keys)
            {
                logger.NeedsRestart(string.Join(", ", keys));
            }

            (_appliedText, _reported) = (text, null);
            settings.Replace(next);
            return true;
        }
        catch (Exception mistake)
        {
            // Of any kind, since one that escaped would stop the server.
            if (mistake.Message != _reported)
            {
                logger.EditRefused(_reported = mistake.Message);
            }

            return false;
        }
    }
}
