using Microsoft.CodeAnalysis;
namespace Twinwire.Structure.Tests;
public class Scratch
{
    [Fact]
    public void Dump()
    {
        File.WriteAllLines("/tmp/uses.tsv", SourceProject.Names.SelectMany(n => SourceProject.Named(n).Uses.Select(u => $"{n}\t{u.File}\t{u.DeclaredIn}\t{u.Symbol.ContainingAssembly?.Name}\t{u.Symbol.ContainingType?.Name}.{u.Symbol.Name}")).Distinct());
    }
}
