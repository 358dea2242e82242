using System.Reflection;
using System.Text.RegularExpressions;

namespace Twinwire.Docs.Tests;

/// <summary>Reads the pages from the working tree, so an edit needs no build.</summary>
internal static partial class Manual
{
    private static readonly string Repository = typeof(Manual).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
        .Single(attribute => attribute.Key == "Repository").Value!;

    public static IEnumerable<string> Pages =>
        Directory.GetFiles(PathOf("docs"), "*.md").Select(path => Path.GetFileName(path)).Order();

    public static string PathOf(string file) => Path.GetFullPath(file, Path.GetFullPath(Repository));

    public static string Read(string page) => File.ReadAllText(PathOf($"docs/{page}")).ReplaceLineEndings("\n");

    public static IEnumerable<Example> ExamplesOf(string page) => ExamplesOf(page, Read(page));

    public static IEnumerable<Example> ExamplesOf(string page, string text) => CSharpBlock().Matches(text)
        .Select(block => block.Groups[1])
        .Select(code => new Example(page, text.AsSpan(0, code.Index).Count('\n') + 1, code.Value));

    [GeneratedRegex("^```csharp\n(.*?)^```$", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex CSharpBlock();
}

internal sealed record Example(string Page, int Line, string Code);
