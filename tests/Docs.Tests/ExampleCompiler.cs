using System.Reflection;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Twinwire.Docs.Tests;

/// <summary>
/// Compiles an example as the Program.cs of a user's project. Beside it go Context/Shared.cs and the file there that is named
/// after its page, which declare what the page takes for granted. An example's own declarations hide those.
/// </summary>
internal static class ExampleCompiler
{
    private static readonly string[] ConsoleUsings =
    [
        "System", "System.Collections.Generic", "System.IO", "System.Linq", "System.Net.Http", "System.Threading",
        "System.Threading.Tasks", "Twinwire",
    ];

    private static readonly string[] WebUsings =
    [
        .. ConsoleUsings, "System.Net.Http.Json", "Microsoft.AspNetCore.Builder", "Microsoft.AspNetCore.Hosting",
        "Microsoft.AspNetCore.Http", "Microsoft.AspNetCore.Routing", "Microsoft.Extensions.Configuration",
        "Microsoft.Extensions.DependencyInjection", "Microsoft.Extensions.Hosting", "Microsoft.Extensions.Logging",
    ];

    private static readonly MetadataReference[] References =
        [.. Listed("references.txt").Select(path => MetadataReference.CreateFromFile(path))];

    private static readonly ISourceGenerator JsonGenerator = LoadJsonGenerator();

    /// <summary>Errors and warnings alike, each with its page and line.</summary>
    public static IEnumerable<string> FaultsOf(Example example) => Compile(example).GetDiagnostics()
        .Where(diagnostic => diagnostic.Severity >= DiagnosticSeverity.Warning)
        .Select(diagnostic => diagnostic.ToString());

    public static Compilation Compile(Example example)
    {
        var code = Parse(example);
        var isProgram = code.GetCompilationUnitRoot().Members.Any(member => member is GlobalStatementSyntax);
        var options = new CSharpCompilationOptions(
            isProgram ? OutputKind.ConsoleApplication : OutputKind.DynamicallyLinkedLibrary,
            nullableContextOptions: NullableContextOptions.Enable,
            // The SDK, too, silences these notes about a package that was built for an older .NET.
            specificDiagnosticOptions: [new("CS1701", ReportDiagnostic.Suppress), new("CS1702", ReportDiagnostic.Suppress)]);
        var usings = CSharpSyntaxTree.ParseText(string.Concat(UsingsOf(example.Page).Select(name => $"global using {name};")));
        var compilation = CSharpCompilation.Create("Example", [code, usings, .. ContextOf(example.Page)], References, options);

        CSharpGeneratorDriver.Create(JsonGenerator).RunGeneratorsAndUpdateCompilation(compilation, out var generated, out _);
        return generated;
    }

    public static SyntaxTree Parse(Example example) =>
        CSharpSyntaxTree.ParseText($"#line {example.Line} \"docs/{example.Page}\"\n{example.Code}");

    private static string[] UsingsOf(string page) => page switch
    {
        "dotnet-client.md" => ConsoleUsings,
        "testing.md" => [.. ConsoleUsings, "Xunit"],
        _ => WebUsings,
    };

    private static IEnumerable<SyntaxTree> ContextOf(string page) => new[] { "Shared.cs", Path.ChangeExtension(page, "cs") }
        .Select(file => Manual.PathOf($"tests/Docs.Tests/Context/{file}"))
        .Where(File.Exists)
        .Select(path => CSharpSyntaxTree.ParseText(File.ReadAllText(path), path: path));

    private static ISourceGenerator LoadJsonGenerator()
    {
        var path = Listed("analyzers.txt").First(path => Path.GetFileName(path) == "System.Text.Json.SourceGeneration.dll");
        var type = Assembly.LoadFrom(path).GetTypes().Single(type => type.IsDefined(typeof(GeneratorAttribute)));
        return ((IIncrementalGenerator)Activator.CreateInstance(type)!).AsSourceGenerator();
    }

    private static string[] Listed(string file) => File.ReadAllLines(Path.Combine(AppContext.BaseDirectory, file));
}
