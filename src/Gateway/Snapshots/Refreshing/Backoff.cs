namespace Twinwire.Snapshots;

internal static class Backoff
{
    private const double FirstMs = 500;
    private const double LongestMs = 30_000;

    /// <summary>Doubles with each failure. The jitter keeps subscriptions that failed together from retrying together.</summary>
    public static TimeSpan After(int failures) =>
        TimeSpan.FromMilliseconds(Math.Min(FirstMs * Math.Pow(2, failures - 1), LongestMs))
        * (0.5 + (Random.Shared.NextDouble() / 2));
}
