using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;

namespace Twinwire.OpenApi;

/// <summary>Every schema that a request's body can reach, with the rules that hold at each place where it is reached.</summary>
internal sealed class SchemaUses
{
    private readonly SchemaRepository _components;
    private readonly Dictionary<OpenApiSchema, HashSet<RuleTree>> _uses = [];

    public SchemaUses(SchemaRepository components, OpenApiDocument document)
    {
        _components = components;
        foreach (var (content, rules) in BodiesOf(document))
        {
            Visit(content.Schema, rules);
        }
    }

    public IEnumerable<OpenApiSchema> All => _uses.Keys;

    public static IEnumerable<(OpenApiMediaType Content, RuleTree Rules)> BodiesOf(OpenApiDocument document) =>
        from path in document.Paths.Values
        from operation in path.Operations?.Values.AsEnumerable() ?? []
        from content in operation.RequestBody?.Content?.Values ?? []
        select (content, RuleTree.OfBody(operation));

    /// <summary>The schemas that describe the same value as this one.</summary>
    public static IEnumerable<IOpenApiSchema> AlternativesOf(OpenApiSchema schema) =>
        [.. schema.AllOf ?? [], .. schema.OneOf ?? [], .. schema.AnyOf ?? []];

    public bool Includes(OpenApiSchema schema) => _uses.ContainsKey(schema);

    public OpenApiSchema? Resolve(IOpenApiSchema? schema) =>
        (schema is OpenApiSchemaReference { Reference.Id: { } id } ? _components.Schemas.GetValueOrDefault(id) : schema)
        as OpenApiSchema;

    /// <summary>The constraints that hold on a schema, or on one of its members, wherever it is used.</summary>
    public HashSet<Constraint> Common(OpenApiSchema schema, string? member = null) =>
    [
        .. _uses[schema]
            .Select(rules => (member is null ? rules : rules.Member(member)).Constraints.AsEnumerable())
            .Aggregate(Enumerable.Intersect),
    ];

    /// <summary>Whether a constraint holds on a collection's items wherever it is used.</summary>
    public bool HoldsForItems(OpenApiSchema collection, Constraint constraint) =>
        _uses.GetValueOrDefault(collection)?.All(rules => rules.Items?.Constraints.Contains(constraint) == true) == true;

    private void Visit(IOpenApiSchema? place, RuleTree rules)
    {
        if (Resolve(place) is not { } schema || !(_uses.TryGetValue(schema, out var uses) ? uses : _uses[schema] = []).Add(rules))
        {
            return;
        }

        foreach (var (name, member) in schema.Properties?.AsEnumerable() ?? [])
        {
            Visit(member, rules.Member(name));
        }

        Visit(schema.Items ?? schema.AdditionalProperties, rules.Items ?? RuleTree.None);
        foreach (var alternative in AlternativesOf(schema))
        {
            Visit(alternative, rules);
        }
    }
}
