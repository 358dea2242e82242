using System.Text.Json.Serialization;
using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;

namespace Twinwire.OpenApi;

/// <summary>
/// Marks the members that a response always has as required, so that generated clients need not test for each. A schema that
/// requests use too is left alone, because a sender may leave members out.
/// </summary>
internal sealed class AlwaysWrittenMembers(SchemaGenerators schemas) : IDocumentFilter
{
    public void Apply(OpenApiDocument swaggerDoc, DocumentFilterContext context)
    {
        var inRequests = new SchemaUses(context.SchemaRepository, swaggerDoc);
        foreach (var (id, component) in context.SchemaRepository.Schemas)
        {
            if (component is not OpenApiSchema { Properties: { } properties } schema
                || inRequests.Includes(schema)
                || schemas.SourceOf(id) is not var (type, json)
                || type == typeof(HttpValidationProblemDetails) // It stands for every 400, and not all have errors.
                || json.DefaultIgnoreCondition == JsonIgnoreCondition.WhenWritingDefault
                || json.IgnoreReadOnlyProperties
                || !json.TryGetTypeInfo(type, out var contract))
            {
                continue;
            }

            var omitsNulls = json.DefaultIgnoreCondition == JsonIgnoreCondition.WhenWritingNull;
            foreach (var member in contract.Properties.Where(member => properties.ContainsKey(member.Name)))
            {
                if (member is { Get: not null, ShouldSerialize: null } && !(omitsNulls && member.IsGetNullable))
                {
                    (schema.Required ??= new SortedSet<string>(StringComparer.Ordinal)).Add(member.Name);
                }
            }
        }
    }
}
