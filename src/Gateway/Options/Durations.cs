using System.Runtime.CompilerServices;

namespace Twinwire.Options;

/// <summary>The range of durations that timers can hold.</summary>
internal static class Durations
{
    public static readonly TimeSpan Shortest = TimeSpan.FromMilliseconds(1);
    public static readonly TimeSpan Longest = TimeSpan.FromDays(30);

    public static bool IsValid(TimeSpan duration) => duration >= Shortest && duration <= Longest;

    public static TimeSpan Require(TimeSpan duration, [CallerArgumentExpression(nameof(duration))] string? name = null) =>
        IsValid(duration) ? duration : throw new ArgumentOutOfRangeException(name, duration, "Give between 1 ms and 30 days.");

    public static TimeSpan Min(TimeSpan first, TimeSpan second) => first < second ? first : second;

    public static TimeSpan Max(TimeSpan first, TimeSpan second) => first > second ? first : second;
}
