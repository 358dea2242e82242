using System.Collections;
using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;

namespace Twinwire.Client;

/// <summary>Writes an object as a query string, in the forms that ASP.NET Core binds.</summary>
internal sealed class QueryWriter(JsonSerializerOptions json)
{
    // Query binding goes by C# names and knows nothing of a JSON naming policy. The serializer only lists the properties.
    private readonly JsonSerializerOptions _metadata = new(json) { PropertyNamingPolicy = JsonNamingPolicy.CamelCase };

    public string Write(object? query) => query is null ? "" : string.Join(
        '&',
        from member in Members(query)
        from value in Values(member.Value)
        let text = Format(member.Name, value)
        where text is not null
        select $"{Uri.EscapeDataString(member.Name)}={Uri.EscapeDataString(text)}");

    private IEnumerable<(string Name, object? Value)> Members(object query) => query switch
    {
        IDictionary map => map.Keys.Cast<object>().Select(key => (Format("key", key)!, map[key])),
        IEnumerable<KeyValuePair<string, string?>> pairs => pairs.Select(pair => (pair.Key, (object?)pair.Value)),
        IEnumerable<KeyValuePair<string, object?>> pairs => pairs.Select(pair => (pair.Key, pair.Value)),
        JsonObject node => Members(JsonSerializer.SerializeToElement(node, BuiltInJson.Default.JsonObject)),
        JsonElement { ValueKind: JsonValueKind.Object } element =>
            element.EnumerateObject().Select(member => (member.Name, (object?)member.Value)),
        _ when _metadata.GetTypeInfo(query.GetType()) is { Kind: JsonTypeInfoKind.Object } type =>
            type.Properties.Select(property => (property.Name, property.Get?.Invoke(query))),
        _ => throw new ArgumentException($"A query is an object or a dictionary, not a {query.GetType().Name}.", nameof(query)),
    };

    private static IEnumerable<object?> Values(object? value) => value switch
    {
        JsonElement { ValueKind: JsonValueKind.Array } array => array.EnumerateArray().Cast<object?>(),
        IEnumerable items and not string => items.Cast<object?>(),
        _ => [value],
    };

    private static string? Format(string name, object? value) => value switch
    {
        null or JsonElement { ValueKind: JsonValueKind.Null } => null,
        string text => text,
        bool flag => flag ? "true" : "false",
        DateTime or DateTimeOffset or DateOnly or TimeOnly => ((IFormattable)value).ToString("O", CultureInfo.InvariantCulture),
        IFormattable formattable => formattable.ToString(null, CultureInfo.InvariantCulture),
        JsonElement { ValueKind: JsonValueKind.String } element => element.GetString(),
        JsonElement { ValueKind: not (JsonValueKind.Object or JsonValueKind.Array) } element => element.GetRawText(),
        _ => throw new ArgumentException($"The query value '{name}' must be text, a number, a date or a list of those."),
    };
}
