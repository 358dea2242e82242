using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Twinwire.Support.Golden;

/// <summary>What the placeholders of one conversation have turned out to stand for.</summary>
public sealed partial class Placeholders
{
    private static readonly JsonSerializerOptions Readable = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private readonly JsonNode _defined =
        JsonNode.Parse(File.ReadAllText(Path.Combine(Conversation.Repository, "tests/Frames/placeholders.json")))!;

    private readonly Dictionary<string, string> _bound = [];

    [GeneratedRegex(@"<(\w+)>")]
    private static partial Regex Placeholder { get; }

    public static string Show(JsonNode? json) => json?.ToJsonString(Readable) ?? "null";

    /// <summary>Makes what is to be sent. A placeholder that has no value yet takes its example.</summary>
    public JsonNode? Fill(JsonNode? template) => template switch
    {
        JsonObject members => new JsonObject(members.Select(member => KeyValuePair.Create(member.Key, Fill(member.Value)))),
        JsonArray items => new JsonArray([.. items.Select(Fill)]),
        _ when template?.GetValueKind() == JsonValueKind.String => FillText((string)template!),
        _ => template?.DeepClone(),
    };

    public void Expect(JsonNode? expected, JsonNode? actual)
    {
        if (!Matches(expected, actual))
        {
            throw new InvalidOperationException($"Expected {Show(expected)}{Environment.NewLine} but got {Show(actual)}");
        }
    }

    /// <summary>Equality as JSON, in which a placeholder takes the first value that it meets and then keeps it.</summary>
    public bool Matches(JsonNode? expected, JsonNode? actual) => expected switch
    {
        JsonObject members => actual is JsonObject other && members.Count == other.Count
            && members.All(member => other.TryGetPropertyValue(member.Key, out var value) && Matches(member.Value, value)),
        JsonArray items => actual is JsonArray other && items.Count == other.Count && items.Zip(other, Matches).All(same => same),
        _ when expected?.GetValueKind() == JsonValueKind.String => MatchesText((string)expected!, actual),
        _ => JsonNode.DeepEquals(expected, actual),
    };

    private JsonNode FillText(string template)
    {
        var text = Placeholder.Replace(template, found => Bind(found.Groups[1].Value, offered: null));
        return KindOf(template) == JsonValueKind.Number ? JsonNode.Parse(text)! : JsonValue.Create(text);
    }

    private bool MatchesText(string template, JsonNode? actual)
    {
        var pattern = Placeholder.Replace(Regex.Escape(template),
            found => $"(?{found}{Define(found.Groups[1].Value)["pattern"]})");
        return actual?.GetValueKind() == KindOf(template)
            && Regex.Match(actual.ToString(), $@"\A{pattern}\z") is { Success: true } match
            && match.Groups.Values.Skip(1).All(group => Bind(group.Name, group.Value) == group.Value);
    }

    private JsonValueKind KindOf(string template) =>
        Placeholder.Match(template) is { Success: true } found && found.Value == template
            ? Define(found.Groups[1].Value)["example"]!.GetValueKind()
            : JsonValueKind.String;

    private string Bind(string name, string? offered)
    {
        var value = offered ?? Define(name)["example"]!.ToString();
        return (bool?)Define(name)["varies"] == true || _bound.TryAdd(name, value) ? value : _bound[name];
    }

    private JsonNode Define(string name) => _defined[name] ?? throw new InvalidOperationException($"<{name}> is not defined.");
}
