using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;

namespace Twinwire.OpenApi;

/// <summary>
/// Lets a nullable member be null where its schema is a reference, as that of an object or an enum is. Swashbuckle says so only
/// of schemas that it writes in place.
/// </summary>
internal sealed class NullableReferences(SchemaGenerators schemas) : IDocumentFilter
{
    public void Apply(OpenApiDocument swaggerDoc, DocumentFilterContext context)
    {
        foreach (var (id, component) in context.SchemaRepository.Schemas)
        {
            if (component.Properties is not { } properties
                || schemas.SourceOf(id) is not var (type, json)
                || !json.TryGetTypeInfo(type, out var contract))
            {
                continue;
            }

            foreach (var member in contract.Properties.Where(member => member is { Get: not null, IsGetNullable: true }))
            {
                // Unless the member itself is declared so, it is a validator that requires it, and that refuses null.
                var isGuarded = !member.IsRequired && component.Required?.Contains(member.Name) == true;
                if (!isGuarded && properties.TryGetValue(member.Name, out var schema) && schema is OpenApiSchemaReference)
                {
                    properties[member.Name] =
                        new OpenApiSchema { AnyOf = [schema, new OpenApiSchema { Type = JsonSchemaType.Null }] };
                }
            }
        }
    }
}
