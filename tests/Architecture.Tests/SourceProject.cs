using System.Collections.Concurrent;
using System.Reflection;
using System.Xml.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Twinwire.Architecture.Tests;

/// <summary>A name in one file, and what it stands for. Files are relative to their project.</summary>
/// <param name="File">Where the name stands.</param>
/// <param name="Symbol">The type or member that it means.</param>
/// <param name="DeclaredIn">The file of the same project that declares it, or null if another assembly does.</param>
internal sealed record Use(string File, ISymbol Symbol, string? DeclaredIn);

/// <summary>
/// A project of <c>src</c> as the compiler sees it. Namespaces would not do: every public type is in <c>Twinwire</c>, whichever
/// folder holds it, and <c>var</c> and extension methods use a type without naming it.
/// </summary>
internal sealed class SourceProject
{
    public static readonly string Repository = Path.GetFullPath(typeof(SourceProject).Assembly
        .GetCustomAttributes<AssemblyMetadataAttribute>().Single(each => each.Key == "Repository").Value!);

    private static readonly string[] ImplicitUsings =
    [
        "System", "System.Collections.Generic", "System.IO", "System.Linq", "System.Net.Http", "System.Threading",
        "System.Threading.Tasks",
    ];

    private static readonly PortableExecutableReference[] Libraries =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    private static readonly ConcurrentDictionary<string, SourceProject> Loaded = new();

    private readonly string _folder;
    private readonly XDocument _definition;
    private readonly Lazy<Use[]> _uses;

    private SourceProject(string name)
    {
        _folder = Path.Combine(Repository, "src", name);
        var file = Directory.GetFiles(_folder, "*.csproj").Single();
        (AssemblyName, _definition) = (Path.GetFileNameWithoutExtension(file), XDocument.Load(file));
        _uses = new(FindUses);
    }

    public static IEnumerable<string> Names =>
        Directory.GetDirectories(Path.Combine(Repository, "src"))
            .Where(folder => Directory.GetFiles(folder, "*.csproj").Length > 0)
            .Select(folder => Path.GetFileName(folder));

    public string AssemblyName { get; }

    public IReadOnlyList<Use> Uses => _uses.Value;

    public static SourceProject Named(string name) => Loaded.GetOrAdd(name, _ => new SourceProject(name));

    /// <summary>What the project file's items of these kinds include.</summary>
    public IEnumerable<string> Items(params string[] kinds) =>
        _definition.Descendants().Where(item => kinds.Contains(item.Name.LocalName))
            .SelectMany(item => item.Attribute("Include")!.Value.Split(';'));

    private Use[] FindUses()
    {
        var usings = string.Concat(ImplicitUsings.Concat(Items("Using")).Select(name => $"global using {name};"));
        var trees = Directory.GetFiles(_folder, "*.cs", SearchOption.AllDirectories)
            .Select(path => CSharpSyntaxTree.ParseText(
                File.ReadAllText(path), path: Path.GetRelativePath(_folder, path).Replace('\\', '/')))
            .ToList();
        var compilation = CSharpCompilation.Create(
            AssemblyName,
            trees.Append(CSharpSyntaxTree.ParseText(usings)),
            Libraries.Where(library => Path.GetFileNameWithoutExtension(library.FilePath) != AssemblyName));

        // A name that does not bind would hide its dependency. Only what source generators add may be missing.
        Assert.DoesNotContain(compilation.GetDeclarationDiagnostics(), error => error.Id is "CS0012" or "CS0234" or "CS0246");
        return [.. trees.AsParallel().AsOrdered().SelectMany(tree => UsesIn(compilation.GetSemanticModel(tree)))];
    }

    private static IEnumerable<Use> UsesIn(SemanticModel model) =>
        from node in model.SyntaxTree.GetRoot().DescendantNodes(node => node is not UsingDirectiveSyntax)
        where node is SimpleNameSyntax or BaseObjectCreationExpressionSyntax
        let symbol = model.GetSymbolInfo(node).Symbol?.OriginalDefinition
        where symbol is INamedTypeSymbol or IMethodSymbol or IPropertySymbol or IFieldSymbol or IEventSymbol
        where symbol is not INamedTypeSymbol { IsTupleType: true } && symbol.ContainingType?.IsTupleType != true
        select new Use(model.SyntaxTree.FilePath, symbol, symbol.Locations.FirstOrDefault()?.SourceTree?.FilePath);
}
