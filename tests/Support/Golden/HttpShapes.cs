using System.Text.Json.Nodes;

namespace Twinwire.Support.Golden;

/// <summary>Puts HTTP requests and responses in the form that conversations give them.</summary>
public static class HttpShapes
{
    // HTTP stacks add other headers as they please.
    private static readonly string[] RequestHeaders = ["authorization", "content-type", "if-none-match"];
    private static readonly string[] ResponseHeaders = ["cache-control", "content-type", "etag", "location"];

    public static JsonObject Request(string method, string path, IEnumerable<(string Name, string Value)> headers, string body) =>
        Complete(new() { ["method"] = method, ["path"] = path }, RequestHeaders, headers, body);

    public static JsonObject Response(int status, IEnumerable<(string Name, string Value)> headers, string body) =>
        Complete(new() { ["status"] = status }, ResponseHeaders, headers, body);

    public static IEnumerable<(string Name, string Value)> HeadersOf(JsonNode shape) =>
        (shape["headers"]?.AsObject() ?? []).Select(header => (header.Key, (string)header.Value!));

    private static JsonObject Complete(
        JsonObject shape, string[] compared, IEnumerable<(string Name, string Value)> headers, string body)
    {
        var kept = new JsonObject(
            from header in headers
            let name = header.Name.ToLowerInvariant()
            let value = header.Value.Replace("; charset=utf-8", "", StringComparison.Ordinal)
            where compared.Contains(name) || name.StartsWith("idempotency-", StringComparison.Ordinal)
            select KeyValuePair.Create<string, JsonNode?>(name, value));
        if (kept.Count > 0)
        {
            shape["headers"] = kept;
        }

        if (body != "")
        {
            var isJson = ((string?)kept["content-type"])?.EndsWith("json", StringComparison.Ordinal) == true;
            shape["body"] = isJson ? JsonNode.Parse(body) : body;
        }

        return shape;
    }
}
