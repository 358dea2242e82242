using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.OpenApi;
using Twinwire.Protocol;

namespace Twinwire.OpenApi;

/// <summary>Turns an OpenAPI document's schemas into AsyncAPI's dialect, and gathers the components that they refer to.</summary>
internal sealed class JsonSchemas(OpenApiDocument api)
{
    private const string ComponentPath = "#/components/schemas/";

    private static readonly string[] Nesting = ["items", "additionalProperties", "not"];
    private static readonly string[] Combining = ["allOf", "anyOf", "oneOf"];

    public JsonObject Components { get; } = [];

    public static JsonObject AnyOf(IEnumerable<JsonObject> schemas)
    {
        var distinct = schemas.DistinctBy(schema => schema.ToJsonString()).ToArray();
        return distinct.Length == 0 || distinct.Any(schema => schema.Count == 0) ? []
            : distinct is [var only] ? only
            : new() { ["anyOf"] = new JsonArray(distinct) };
    }

    /// <summary>What a frame's <c>body</c> can be, for the operation's successes or for its failures.</summary>
    public List<JsonObject> OfBodies(OpenApiOperation operation, bool successes) =>
    [
        .. (operation.Responses ?? [])
            .Where(response => successes ? response.Key[0] is '2' : response.Key is "default" or ['4' or '5', ..])
            .Where(response => response.Key is not ("204" or "205"))
            .SelectMany(response => OfBodies(response.Value)),
    ];

    public JsonObject Convert(IOpenApiSchema? schema)
    {
        if (schema is null)
        {
            return [];
        }

        // 3.1 writes plain JSON Schema, where 3.0 has words of its own for null and for exclusive bounds.
        using var text = new StringWriter(CultureInfo.InvariantCulture);
        schema.SerializeAsV31(new OpenApiJsonWriter(text));
        var json = JsonNode.Parse(text.ToString())!.AsObject();
        Adapt(json);
        return json;
    }

    private IEnumerable<JsonObject> OfBodies(IOpenApiResponse response)
    {
        var content = response.Content?.Where(each => each.Key != "text/event-stream").ToList() ?? [];
        var json = content.FindAll(each => Bodies.IsJson(each.Key));

        // A handler that does not tell its type may answer anything. Text and bytes travel as a string.
        return content.Count == 0 ? [[]]
            : json.Count == 0 ? [new() { ["type"] = "string" }]
            : json.Select(each => Convert(each.Value.Schema));
    }

    private void Adapt(JsonObject schema)
    {
        if ((string?)schema["$ref"] is { } reference && reference.StartsWith(ComponentPath, StringComparison.Ordinal))
        {
            Gather(reference[ComponentPath.Length..]);
        }

        // AsyncAPI's is a bare name, and takes its values for the names of schemas, which they need not be.
        // Without it, the types of a hierarchy may overlap.
        schema.Remove("discriminator");
        if (!schema.ContainsKey("anyOf") && schema["oneOf"] is { } choices)
        {
            schema.Remove("oneOf");
            schema["anyOf"] = choices;
        }

        // Swashbuckle closes every object, which the value of a derived type then cannot satisfy.
        if (schema["additionalProperties"]?.GetValueKind() == JsonValueKind.False)
        {
            schema.Remove("additionalProperties");
        }

        var inner = Nesting.Select(keyword => schema[keyword])
            .Concat(Combining.SelectMany(keyword => schema[keyword] as JsonArray ?? []))
            .Concat((schema["properties"] as JsonObject ?? []).Select(property => property.Value));
        foreach (var each in inner.OfType<JsonObject>())
        {
            Adapt(each);
        }
    }

    private void Gather(string id)
    {
        // The place is taken first, because a type may refer to itself.
        if (api.Components?.Schemas?.TryGetValue(id, out var component) == true && Components.TryAdd(id, null))
        {
            Components[id] = Convert(component);
        }
    }
}
