using System.Text.RegularExpressions;
using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;

namespace Twinwire.OpenApi;

/// <summary>
/// Gives each operation an id of its own, for generated clients. One without a name is called after its route, as in
/// <c>getTodosById</c>, since the name of a lambda changes whenever its file does.
/// </summary>
internal sealed partial class OperationNames : IDocumentFilter
{
    public void Apply(OpenApiDocument swaggerDoc, DocumentFilterContext context)
    {
        var ours = GatewayOperation.In(swaggerDoc).ToList();
        var taken = swaggerDoc.Paths.Values.SelectMany(path => path.Operations?.Values.AsEnumerable() ?? [])
            .Except(ours.Select(each => each.Operation))
            .Select(operation => operation.OperationId)
            .ToHashSet(StringComparer.OrdinalIgnoreCase);

        // Names that the application chose have first claim.
        foreach (var (method, operation, facts) in ours.OrderBy(each => each.Operation.OperationId is null).ToList())
        {
            var wanted = operation.OperationId ?? NameOf(method, facts.Path);
            operation.OperationId = wanted;
            for (var number = 2; !taken.Add(operation.OperationId); number++)
            {
                operation.OperationId = $"{wanted}{number}";
            }
        }
    }

    private static string NameOf(HttpMethod method, string path) => method.Method.ToLowerInvariant() + string.Concat(
        Words().Matches(path).Select(word => word.Value is "{" ? "By" : char.ToUpperInvariant(word.Value[0]) + word.Value[1..]));

    [GeneratedRegex(@"\{|[\p{L}\p{N}]+")]
    private static partial Regex Words();
}
