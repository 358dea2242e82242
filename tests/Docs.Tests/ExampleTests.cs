namespace Twinwire.Docs.Tests;

public sealed class ExampleTests
{
    public static TheoryData<string> PagesWithCSharp => [.. Manual.Pages.Where(page => Manual.ExamplesOf(page).Any())];

    [Theory]
    [MemberData(nameof(PagesWithCSharp))]
    public void The_examples_compile_without_a_warning(string page)
    {
        var faults = Manual.ExamplesOf(page).SelectMany(ExampleCompiler.FaultsOf).Distinct().ToList();

        Assert.True(faults.Count == 0, string.Join('\n', faults));
    }

    [Theory]
    [InlineData("endpoints.md", "app.MapGateways(\"/api\");", "CS1061")]
    [InlineData("endpoints.md", "_ = typeof(Twinwire.Problems.KnownProblems);", "CS0122")]
    [InlineData("endpoints.md", "_ = new GatewayOptions().SwaggerPath.Length;", "CS8602")]
    [InlineData("endpoints.md", "_ = new ClaimsPrincipal();", "CS0246")]
    [InlineData("dotnet-client.md", "_ = new ServiceCollection();", "CS0246")]
    public void A_faulty_example_is_reported_at_its_line_of_the_page(string page, string code, string fault)
    {
        var example = Manual.ExamplesOf(page, $"# Title\n\n```csharp\n{code}\n```\n").Single();

        Assert.Matches($@"^docs/{page}\(4,\d+\): \w+ {fault}", Assert.Single(ExampleCompiler.FaultsOf(example)));
    }
}
