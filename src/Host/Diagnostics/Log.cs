namespace Twinwire.Host;

/// <summary>No line holds a header, a query or a body, where credentials may be.</summary>
internal static partial class Log
{
    [LoggerMessage(101, LogLevel.Information, "Reloaded {File}.")]
    public static partial void Reloaded(this ILogger logger, string file);

    [LoggerMessage(102, LogLevel.Error, "{Mistake} The last good configuration stays in use.")]
    public static partial void EditRefused(this ILogger logger, string mistake);

    [LoggerMessage(103, LogLevel.Warning, "A change to {Keys} takes effect only after a restart.")]
    public static partial void NeedsRestart(this ILogger logger, string keys);

    [LoggerMessage(104, LogLevel.Warning, "{Method} {Path} failed at {Upstream} with {Code}: {Cause}")]
    public static partial void UpstreamFailed(
        this ILogger logger, string method, PathString path, string upstream, string code, string cause);

    [LoggerMessage(105, LogLevel.Warning, "{Upstream} keeps failing, so it gets no calls for {Seconds} s.")]
    public static partial void CircuitOpened(this ILogger logger, string upstream, double seconds);

    [LoggerMessage(106, LogLevel.Information, "{Upstream} answers again.")]
    public static partial void CircuitClosed(this ILogger logger, string upstream);

    [LoggerMessage(107, LogLevel.Warning, "The header {Header} in the reply to {Path} was ignored. {Cause}")]
    public static partial void SignalIgnored(this ILogger logger, string header, PathString path, string cause);
}
