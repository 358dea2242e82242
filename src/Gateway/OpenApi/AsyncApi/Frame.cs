using System.Text.Json.Nodes;

namespace Twinwire.OpenApi;

/// <summary>One kind of message on the socket.</summary>
/// <param name="Name">Its key in the document.</param>
/// <param name="Summary">What it means.</param>
/// <param name="Fields">
/// Names from <see cref="FrameFields"/>, with spaces between. <c>body?</c> is optional, <c>!patch</c> must be absent, and
/// <c>type="end"</c> has that JSON value.
/// </param>
internal sealed record Frame(string Name, string Summary, string Fields)
{
    /// <summary>The AsyncAPI message, with the given schemas in place of those that the fields have in general.</summary>
    public JsonObject Describe(params (string Field, JsonNode Schema)[] narrowed)
    {
        JsonObject properties = [];
        JsonArray required = [], absent = [];
        foreach (var field in Fields.Split(' '))
        {
            if (field is ['!', .. var excluded])
            {
                absent.Add(new JsonObject { ["required"] = new JsonArray(excluded) });
                continue;
            }

            var parts = field.TrimEnd('?').Split('=');
            properties[parts[0]] = parts is [_, var value]
                ? new JsonObject { ["const"] = JsonNode.Parse(value) }
                : FrameFields.SchemaOf(parts[0]);
            if (!field.EndsWith('?'))
            {
                required.Add(parts[0]);
            }
        }

        foreach (var (field, schema) in narrowed)
        {
            properties[field] = schema;
        }

        var payload = new JsonObject { ["type"] = "object", ["required"] = required, ["properties"] = properties };
        if (absent.Count > 0)
        {
            payload["not"] = new JsonObject { ["anyOf"] = absent };
        }

        return new() { ["name"] = Name, ["summary"] = Summary, ["payload"] = payload };
    }
}
