using System.Text.RegularExpressions;

namespace Twinwire.Architecture.Tests;

public partial class FolderTests
{
    public static TheoryData<string> Projects => [.. SourceProject.Names];

    [Theory]
    [MemberData(nameof(Projects))]
    public void No_folder_depends_on_one_that_depends_on_it(string project)
    {
        var uses = SourceProject.Named(project).Uses;

        Assert.NotEmpty(uses);
        AssertNone(FolderCircles.Find(uses.Where(use => use.DeclaredIn is not null).Select(use => (use.File, use.DeclaredIn!))));
    }

    [Theory]
    [InlineData("ClientJs")]
    [InlineData("SwaggerPlugin")]
    public void No_TypeScript_folder_depends_on_one_that_depends_on_it(string project)
    {
        var root = Path.Combine(SourceProject.Repository, "src", project, "src");
        string Relative(string path) => Path.GetRelativePath(root, path).Replace('\\', '/');
        var imports = (
            from file in Directory.GetFiles(root, "*.ts*", SearchOption.AllDirectories)
            from import in RelativeImport().Matches(File.ReadAllText(file))
            select (Relative(file), Relative(Path.Combine(file, "..", import.Groups[1].Value)))).ToList();

        Assert.NotEmpty(imports);
        AssertNone(FolderCircles.Find(imports));
    }

    [Fact]
    public void A_circle_is_found_through_other_folders_and_among_subfolders()
    {
        Assert.Equal(3, FolderCircles.Find([("a/1", "b/1"), ("b/2", "c/d/1"), ("c/1", "a/2"), ("a/1", "e/1")]).Count);
        Assert.Equal(2, FolderCircles.Find([("a/1", "a/b/1"), ("a/b/2", "a/2")]).Count);
        Assert.Empty(FolderCircles.Find([("a/1", "a/2"), ("a/2", "a/1"), ("a/1", "b/1")]));
    }

    [Fact]
    public void The_servers_folders_depend_only_on_those_before_them_in_the_manual()
    {
        var page = File.ReadAllText(Path.Combine(SourceProject.Repository, "docs", "architecture.md"));
        var order = FolderRow().Matches(page.Split("## Inside the server")[1].Split("\n## ")[0])
            .SelectMany(row => row.Groups[1].Captures.Select(folder => folder.Value)).ToList();
        var uses = SourceProject.Named("Gateway").Uses;

        Assert.Equal(order.Order(), uses.Select(use => FolderOf(use.File)).Distinct().Order());
        AssertNone(
            from use in uses
            where use.DeclaredIn is not null && order.IndexOf(FolderOf(use.DeclaredIn)) > order.IndexOf(FolderOf(use.File))
            select $"{use.File} uses {use.DeclaredIn}");
    }

    [Theory]
    [InlineData("Outgoing")]
    [InlineData("Dispatch")]
    [InlineData("Snapshots")]
    [InlineData("Messaging")]
    public void This_folder_knows_no_socket_and_no_wire_format(string folder)
    {
        var wireUses = SourceProject.Named("Gateway").Uses.Where(use =>
            use.Symbol.ContainingNamespace.ToDisplayString() == "System.Net.WebSockets"
            || use.Symbol.Name is "MessageReader" or "MessageWriter"
            || FolderOf(use.DeclaredIn ?? "") is "Formats" or "Connections").ToLookup(use => FolderOf(use.File));

        Assert.NotEmpty(wireUses["Connections"]);
        AssertNone(wireUses[folder].Select(use => $"{use.File} uses {use.Symbol}"));
    }

    private static string FolderOf(string file) => file.Split('/')[0];

    /// <summary>Unlike Assert.Empty, it shows every finding in full.</summary>
    private static void AssertNone(IEnumerable<string> findings)
    {
        var text = string.Join('\n', findings.Distinct());
        Assert.True(text.Length == 0, text);
    }

    [GeneratedRegex("""(?:from |import ?\(?)"(\.[^"]+)""")]
    private static partial Regex RelativeImport();

    [GeneratedRegex(@"^\|(?: `(\w+)`,?)+ \|", RegexOptions.Multiline)]
    private static partial Regex FolderRow();
}
