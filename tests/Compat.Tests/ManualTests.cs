namespace Twinwire.Compat.Tests;

public sealed class ManualTests
{
    [Fact]
    public void The_manuals_example_is_the_code_that_is_tested()
    {
        var example = Read("example").Replace("namespace Twinwire.CompatServer;\n\n", "").Replace(
            "using Twinwire.Protocol;", "using Twinwire;\nusing Twinwire.Protocol;");

        Assert.Contains($"```csharp\n{example}```", Read("manual"));
    }

    private static string Read(string name)
    {
        using var text = new StreamReader(typeof(ManualTests).Assembly.GetManifestResourceStream(name)!);
        return text.ReadToEnd().ReplaceLineEndings("\n");
    }
}
