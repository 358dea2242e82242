using System.Text.Json;
using System.Text.Json.Nodes;

namespace Twinwire.Host;

/// <summary>
/// Reads an OpenAPI document as plain JSON. An object model would lose what it does not know, and refuse the small faults that
/// most real documents have and Swagger UI forgives.
/// </summary>
internal static class DocumentReader
{
    public const int MaxDepth = 256;

    private static readonly JsonDocumentOptions Lenient =
        new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip, MaxDepth = MaxDepth };

    public static JsonObject ReadFile(DocumentSource source) => Parse(TextFile.Read(source.File!, source.Place), source.File!);

    public static JsonObject Parse(string text, string name)
    {
        var root = text.AsSpan().TrimStart() is ['{' or '/', ..] ? ParseJson(text, name) : YamlReader.Parse(text, name);
        if (root is not JsonObject document || (document["openapi"] ?? document["swagger"]) is not JsonValue version)
        {
            throw new MistakeException(
                $"{name}, line 1: this is no OpenAPI document, because it has no \"openapi\" or \"swagger\" key, in lower case.");
        }

        // YAML makes a number of 2.0, which Swagger UI would not recognize.
        document[version.GetPropertyName()] = version.ToString() switch
        {
            "2" or "2.0" when document["openapi"] is null => "2.0",
            ("3.0" or "3.1") and var brief => $"{brief}.0",
            ['3', '.', ..] and var whole => whole,
            var other => throw new MistakeException($"{name}: its version is {other}. Give Swagger 2.0, or OpenAPI 3.0 or 3.1."),
        };
        return document;
    }

    private static JsonNode? ParseJson(string text, string name)
    {
        try
        {
            using var parsed = JsonDocument.Parse(text, Lenient);
            return Copy(parsed.RootElement);
        }
        catch (JsonException exception)
        {
            throw TextFile.SyntaxMistake(name, exception);
        }
        catch (InvalidOperationException)
        {
            throw new MistakeException($"{name}: a \\u escape is half of a character.");
        }
    }

    /// <summary>
    /// Of two equal keys the last counts, as in a browser. JsonNode.Parse would throw when it was first looked at.
    /// </summary>
    private static JsonNode? Copy(JsonElement element) => element.ValueKind switch
    {
        JsonValueKind.Object => element.EnumerateObject().Aggregate(new JsonObject(), (copy, member) =>
        {
            copy[member.Name] = Copy(member.Value);
            return copy;
        }),
        JsonValueKind.Array => new JsonArray([.. element.EnumerateArray().Select(Copy)]),
        JsonValueKind.String => element.GetString(),
        _ => JsonValue.Create(element.Clone()),
    };
}
