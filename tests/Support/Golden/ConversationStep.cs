using System.Text.Json.Nodes;

namespace Twinwire.Support.Golden;

/// <summary>One step of a conversation. Its first member says what happens, and any others qualify that.</summary>
public sealed class ConversationStep(JsonObject json)
{
    public string Kind => json.First().Key;

    public JsonNode Value => json.First().Value!;

    /// <summary>The one member of a step in which an application acts or sees something.</summary>
    public (string Name, JsonNode Value) Deed => (Value.AsObject().Single().Key, Value.AsObject().Single().Value!);

    /// <summary>The elements of a batch, or else the one message.</summary>
    public IEnumerable<JsonNode> Messages => Value is JsonArray batch ? batch.Select(message => message!) : [Value];

    public bool IsLost => (bool?)json["lost"] == true;

    public bool Repeats => (bool?)json["repeats"] == true;

    public override string ToString() => Placeholders.Show(json);
}
