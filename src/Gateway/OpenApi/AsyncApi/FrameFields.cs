using System.Text.Json;
using System.Text.Json.Nodes;
using Twinwire.Protocol;

namespace Twinwire.OpenApi;

/// <summary>The JSON Schema of each field that a frame can have.</summary>
internal static class FrameFields
{
    public static JsonObject SchemaOf(string field) => field switch
    {
        "id" => Parse("""{"type":["number","string"]}""", "Comes back as sent. It belongs to one connection and one direction."),
        "method" => Parse("""{"type":"string","not":{"const":"SNAPSHOT"}}""", "An HTTP method."),
        "path" => Of("string", "Relative to the prefix and written as in a URL, query included."),
        "status" => Parse("""{"type":"integer","minimum":100,"maximum":599}""", "An HTTP status."),
        "headers" => Strings("HTTP headers. The content type is left out when it is application/json."),
        "body" => Parse("{}", "Any JSON value. With a status of 400 or more, RFC 9457 problem details."),
        "encoding" => Parse("""{"enum":["text","base64"]}""", "The body is a string that holds text or bytes."),
        "fetch" => Of("boolean", "In a reply, true says to repeat the GET over HTTP. In a call, false forbids that."),
        "sync" => Of("boolean", "False asks for a write's reply without waiting for the snapshots that it changed."),
        "stream" => Parse("""{"type":["integer","boolean"]}""", "Asks for items, with room for this many, or for any number."),
        "count" => Of("integer", "How many more items there is room for."),
        "etag" => Of("string", "A hash of the value."),
        "base" => Of("string", "The etag of the value that the patch applies to."),
        "patch" => Parse(
            """
            {"type":"array","items":{"type":"object","required":["op","path"],"properties":{
              "op":{"enum":["add","remove","replace","move","copy","test"]},
              "path":{"type":"string"},"from":{"type":"string"},"value":{}}}}
            """,
            "RFC 6902 operations."),
        "name" => Of("string", "The event's name."),
        "token" => Of("string", "A bearer token, which every later request carries."),
        "accept" => Parse("""{"type":"array","items":{"type":"string"}}""", "Any of batch, patch and fetch."),
        "params" => Strings("What the client says about itself, for the application."),
        "connection" => Of("string", "The id by which the server knows this connection."),
        "expiresInMs" => Of("integer", "The time that the credentials have left."),
        "limits" => Limits(),
        "reconnect" => Of("boolean", "False tells the client to stay away."),
        _ => throw new ArgumentOutOfRangeException(nameof(field), field, "No frame has this field."),
    };

    private static JsonObject Of(string type, string description) => new() { ["type"] = type, ["description"] = description };

    private static JsonObject Strings(string description) =>
        Parse("""{"type":"object","additionalProperties":{"type":"string"}}""", description);

    private static JsonObject Parse(string json, string description)
    {
        var schema = JsonNode.Parse(json)!.AsObject();
        schema["description"] = description;
        return schema;
    }

    private static JsonObject Limits()
    {
        var schema = Of("object", "The server's limits.");
        schema["properties"] = new JsonObject(typeof(ConnectionLimits).GetProperties().Select(limit =>
            KeyValuePair.Create<string, JsonNode?>(
                JsonNamingPolicy.CamelCase.ConvertName(limit.Name), new JsonObject { ["type"] = "integer" })));
        return schema;
    }
}
