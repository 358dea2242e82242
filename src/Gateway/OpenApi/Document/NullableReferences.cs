using System.Reflection;
using System.Text.Json.Serialization.Metadata;
using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;

namespace Twinwire.OpenApi;

/// <summary>
/// Says where null is allowed and Swashbuckle does not: in a member whose schema is a reference, as that of an object or an enum
/// is, and among the items of a collection. It runs before <see cref="ConstraintPlacement"/>, which narrows the result.
/// </summary>
internal sealed class NullableReferences(SchemaGenerators schemas) : IOperationFilter, IDocumentFilter
{
    private static readonly Constraint Required = new Constraint.Required();

    private readonly NullabilityInfoContext _reader = new();
    private readonly List<(IOpenApiSchema? Schema, NullabilityInfo Declared)> _places = [];

    /// <summary>The other half of a schema that <see cref="OrNull"/> has wrapped.</summary>
    public static IOpenApiSchema? Unwrap(IOpenApiSchema? schema) =>
        schema is OpenApiSchema { AnyOf: [var value, OpenApiSchema { Type: JsonSchemaType.Null }] } ? value : null;

    /// <summary>A body that is itself a collection is declared by the handler's signature.</summary>
    public void Apply(OpenApiOperation operation, OperationFilterContext context)
    {
        foreach (var body in context.ApiDescription.ParameterDescriptions.Where(each => each.Source?.Id == "Body"))
        {
            Note(operation.RequestBody?.Content, body.ParameterInfo(), body.Type);
        }

        foreach (var response in context.ApiDescription.SupportedResponseTypes)
        {
            var content = operation.Responses?.GetValueOrDefault($"{response.StatusCode}")?.Content;
            Note(content, context.MethodInfo?.ReturnParameter, response.Type);
        }
    }

    public void Apply(OpenApiDocument swaggerDoc, DocumentFilterContext context)
    {
        var uses = new SchemaUses(context.SchemaRepository, swaggerDoc);
        foreach (var (id, component) in context.SchemaRepository.Schemas)
        {
            if (component is OpenApiSchema { Properties: not null } owner
                && schemas.SourceOf(id) is var (type, json)
                && json.TryGetTypeInfo(type, out var contract))
            {
                foreach (var member in contract.Properties.Where(member => member.Get is not null))
                {
                    DescribeMember(owner, member, uses);
                }
            }
        }

        _places.ForEach(place => DescribeItems(place.Schema, place.Declared, uses));
    }

    private static void DescribeItems(IOpenApiSchema? schema, NullabilityInfo declared, SchemaUses uses)
    {
        if (schema is not OpenApiSchema collection
            || (collection.Items ?? collection.AdditionalProperties) is not { } item
            || (declared.ElementType ?? declared.GenericTypeArguments.LastOrDefault()) is not { } declaredItem)
        {
            return;
        }

        DescribeItems(item, declaredItem, uses);
        if (declaredItem.ReadState == NullabilityState.Nullable && !uses.HoldsForItems(collection, Required))
        {
            _ = collection.Items is null ? collection.AdditionalProperties = OrNull(item) : collection.Items = OrNull(item);
        }
    }

    private static OpenApiSchema OrNull(IOpenApiSchema schema)
    {
        if (schema is OpenApiSchema { Enum: null or [], OneOf: null or [], AllOf: null or [] } plain)
        {
            // With no type, it allows anything already.
            plain.Type |= JsonSchemaType.Null;
            return plain;
        }

        return new OpenApiSchema { AnyOf = [schema, new OpenApiSchema { Type = JsonSchemaType.Null }] };
    }

    /// <summary>Finds a type inside wrappers such as <c>Task</c>, <c>Ok</c> and <c>Results</c>.</summary>
    private static NullabilityInfo? Find(NullabilityInfo declared, Type? type) => declared.Type == type
        ? declared
        : declared.GenericTypeArguments.Select(inner => Find(inner, type)).FirstOrDefault(found => found is not null);

    /// <summary>Reflection calls any unconstrained type parameter nullable, whatever it has been given.</summary>
    private static bool IsGeneric(MemberInfo member) =>
        member.DeclaringType is { IsGenericType: true } owner
        && owner.GetGenericTypeDefinition().GetMemberWithSameMetadataDefinitionAs(member)
            is PropertyInfo { PropertyType.ContainsGenericParameters: true }
            or FieldInfo { FieldType.ContainsGenericParameters: true };

    private void Note(IDictionary<string, OpenApiMediaType>? content, ParameterInfo? parameter, Type? type)
    {
        if (content is not null && parameter is not null && Find(_reader.Create(parameter), type) is { } declared)
        {
            _places.AddRange(content.Values.Select(each => (each.Schema, declared)));
        }
    }

    private void DescribeMember(OpenApiSchema owner, JsonPropertyInfo member, SchemaUses uses)
    {
        if (!owner.Properties!.TryGetValue(member.Name, out var schema))
        {
            return;
        }

        if (DeclarationOf(member) is { } declared)
        {
            _places.Add((schema, declared));
        }

        // Unless the member itself is declared so, it is an attribute or a validator that requires it, and those refuse null.
        var isGuarded = (!member.IsRequired && owner.Required?.Contains(member.Name) == true)
            || (uses.Includes(owner) && uses.Common(owner, member.Name).Contains(Required));
        if (member.IsGetNullable && !isGuarded && schema is OpenApiSchemaReference)
        {
            owner.Properties[member.Name] = OrNull(schema);
        }
    }

    private NullabilityInfo? DeclarationOf(JsonPropertyInfo member) => member.AttributeProvider switch
    {
        MemberInfo any when IsGeneric(any) => null,
        PropertyInfo property => _reader.Create(property),
        FieldInfo field => _reader.Create(field),
        _ => null,
    };
}
