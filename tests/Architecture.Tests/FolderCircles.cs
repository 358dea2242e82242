namespace Twinwire.Architecture.Tests;

/// <summary>Finds folders that depend on each other, at any depth.</summary>
internal static class FolderCircles
{
    /// <summary>
    /// Describes each dependency that lies on a circle. The files directly in a folder count as one more of its subfolders.
    /// </summary>
    public static List<string> Find(IEnumerable<(string From, string To)> fileDependencies)
    {
        var steps = fileDependencies.Distinct().GroupBy(Between).Where(step => step.Key.From != step.Key.To).ToList();
        var next = steps.ToLookup(step => step.Key.From, step => step.Key.To);
        return
        [
            .. from step in steps
               where Reaches(next, step.Key.To, step.Key.From, [])
               select $"{step.Key.From} -> {step.Key.To}: {step.First().From} uses {step.First().To}",
        ];
    }

    /// <summary>The two sibling folders at which the paths part.</summary>
    private static (string From, string To) Between((string From, string To) files)
    {
        string[] from = [.. files.From.Split('/')[..^1], "."], to = [.. files.To.Split('/')[..^1], "."];
        var depth = from.Zip(to).TakeWhile(pair => pair.First == pair.Second).Count() + 1;
        return (string.Join('/', from.Take(depth)), string.Join('/', to.Take(depth)));
    }

    private static bool Reaches(ILookup<string, string> next, string from, string to, HashSet<string> seen) =>
        from == to || (seen.Add(from) && next[from].Any(folder => Reaches(next, folder, to, seen)));
}
