// Times JsonDiff against one JsonDocument.Parse of the new value. Run: dotnet run -c Release --project bench/Diff
using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using Twinwire.Bench.Diff;
using Twinwire.Protocol;

const int Rounds = 15;
CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;

// The runtime optimizes in stages, and only code that has been running for a while.
var smallest = Change.OfList(100_000).ToArray();
for (var warmUp = Stopwatch.StartNew(); warmUp.Elapsed.TotalSeconds < 5;)
{
    Array.ForEach(smallest, change => TimeRound(change));
}

Console.WriteLine("| Size   | Change             |  Diff ms | × parse (quartiles) | Patch bytes | Allocated bytes |");
Console.WriteLine("|--------|--------------------|---------:|--------------------:|------------:|----------------:|");
foreach (var (label, size) in new[] { ("100 kB", 100_000), ("1 MB", 1_000_000), ("10 MB", 10_000_000) })
{
    foreach (var change in Change.OfList(size))
    {
        var rounds = Enumerable.Range(0, Rounds).Select(_ => TimeRound(change)).ToArray();
        var milliseconds = rounds.Select(round => round.Diff).Order().ElementAt(Rounds / 2);
        var ratios = rounds.Select(round => round.Diff / round.Parse).Order().ToArray();
        var ratio = $"{ratios[Rounds / 2]:F1} ({ratios[Rounds / 4]:F1}–{ratios[Rounds * 3 / 4]:F1})";

        var allocatedBefore = GC.GetAllocatedBytesForCurrentThread();
        var patch = Diff(change);
        var allocated = GC.GetAllocatedBytesForCurrentThread() - allocatedBefore;
        if (patch is not null
            && !(JsonPatch.TryApply(change.Before, patch, out var result) && result.AsSpan().SequenceEqual(change.After)))
        {
            throw new InvalidOperationException($"The patch for \"{change.Name}\" at {label} does not give the new value.");
        }

        var outcome = patch is null ? "gave up" : $"{patch.Length}";
        Console.WriteLine(
            $"| {label,-6} | {change.Name,-18} | {milliseconds,8:F2} | {ratio,19} | {outcome,11} | {allocated,15} |");
    }
}

// As on the server, a patch is only of use if it is smaller than the body.
static byte[]? Diff(Change change) =>
    JsonDiff.TryCreate(change.Before, change.After, change.After.Length, out var patch) ? patch : null;

// The two take turns, so that a busy machine slows both alike.
static (double Parse, double Diff) TimeRound(Change change)
{
    var repeats = Math.Max(1, 2_000_000 / change.After.Length);
    return (Time(repeats, () => JsonDocument.Parse(change.After).Dispose()), Time(repeats, () => Diff(change)));
}

static double Time(int repeats, Action work)
{
    var start = Stopwatch.GetTimestamp();
    for (var i = 0; i < repeats; i++)
    {
        work();
    }

    return Stopwatch.GetElapsedTime(start).TotalMilliseconds / repeats;
}
