using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;

namespace Twinwire.OpenApi;

/// <summary>
/// Writes the rules of bodies into their schemas. A type has one schema, but may be validated differently where it appears: a
/// billing address always, and a delivery address only under a condition. The schema gets what holds everywhere, and each body
/// gets the rest of its own rules as an <c>allOf</c> overlay.
/// </summary>
internal sealed class ConstraintPlacement : IDocumentFilter
{
    private static readonly Constraint Required = new Constraint.Required();

    public void Apply(OpenApiDocument swaggerDoc, DocumentFilterContext context)
    {
        var uses = new SchemaUses(context.SchemaRepository, swaggerDoc);
        foreach (var schema in uses.All)
        {
            Write(schema, schema, uses.Common(schema), member => uses.Common(schema, member).Contains(Required));
        }

        foreach (var (content, rules) in SchemaUses.BodiesOf(swaggerDoc))
        {
            if (OverlayOf(content.Schema, rules, uses, []) is { } overlay)
            {
                content.Schema = new OpenApiSchema { AllOf = [content.Schema!, overlay] };
            }
        }
    }

    /// <summary>Tells whether there was anything to write.</summary>
    private static bool Write(
        OpenApiSchema target, OpenApiSchema source, ICollection<Constraint> constraints, Func<string, bool> isRequired)
    {
        foreach (var constraint in constraints)
        {
            constraint.WriteTo(target, source.Type ?? default);
        }

        var required = source.Properties?.Keys.Where(isRequired).ToList() ?? [];
        if (required.Count > 0)
        {
            (target.Required ??= new SortedSet<string>(StringComparer.Ordinal)).UnionWith(required);
        }

        return constraints.Count + required.Count > 0;
    }

    private static OpenApiSchema? OverlayOf(
        IOpenApiSchema? place, RuleTree rules, SchemaUses uses, (OpenApiSchema, RuleTree)[] enclosing)
    {
        if (NullableReferences.Unwrap(place) is { } value)
        {
            return OverlayOfNullable(value, rules, uses, enclosing);
        }

        if (rules == RuleTree.None || uses.Resolve(place) is not { } schema || enclosing.Contains((schema, rules)))
        {
            return null;
        }

        enclosing = [.. enclosing, (schema, rules)];
        var overlay = new OpenApiSchema { Format = schema.Format };

        // A component is never nullable, so all that is left of Required there is the enclosing object's part.
        var rest = rules.Constraints.Except(uses.Common(schema))
            .Where(each => each != Required || place is OpenApiSchema).ToList();
        var isNeeded = Write(overlay, schema, rest, member =>
            rules.Member(member).Constraints.Contains(Required) && schema.Required?.Contains(member) != true);

        foreach (var (name, member) in schema.Properties?.AsEnumerable() ?? [])
        {
            if (OverlayOf(member, rules.Member(name), uses, enclosing) is { } inner)
            {
                (overlay.Properties ??= new Dictionary<string, IOpenApiSchema>())[name] = inner;
            }
        }

        overlay.Items = OverlayOf(schema.Items, rules.Items ?? RuleTree.None, uses, enclosing);
        overlay.AdditionalProperties = OverlayOf(schema.AdditionalProperties, rules.Items ?? RuleTree.None, uses, enclosing);
        foreach (var part in (schema.AllOf ?? []).Select(part => OverlayOf(part, rules, uses, enclosing)).OfType<OpenApiSchema>())
        {
            (overlay.AllOf ??= []).Add(part);
        }

        isNeeded |= overlay is not { Properties: null, Items: null, AdditionalProperties: null, AllOf: null };

        // OpenAPI 3.0 wants items for every array.
        overlay.Type ??= schema.Type;
        overlay.Items ??= schema.Items is null ? null : new OpenApiSchema();
        return isNeeded ? overlay : null;
    }

    /// <summary>A validator lets null pass, unless it has a rule against just that.</summary>
    private static OpenApiSchema? OverlayOfNullable(
        IOpenApiSchema value, RuleTree rules, SchemaUses uses, (OpenApiSchema, RuleTree)[] enclosing)
    {
        var overlay = OverlayOf(value, rules, uses, enclosing);
        if (rules.Constraints.Contains(Required))
        {
            return overlay ?? new() { Type = uses.Resolve(value)?.Type };
        }

        overlay?.Type |= JsonSchemaType.Null;
        return overlay;
    }
}
