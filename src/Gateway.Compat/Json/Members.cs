using System.Text.Json;

namespace Twinwire.Compat;

/// <summary>The members of a JSON object, each as the text of its value. Any other value has none.</summary>
internal readonly ref struct Members
{
    private readonly ReadOnlySpan<byte> _json;
    private readonly Dictionary<string, Range> _values = [];

    /// <exception cref="JsonException">The text is not one JSON value.</exception>
    public Members(ReadOnlySpan<byte> json)
    {
        _json = json;
        var reader = JsonText.Reader(json);
        reader.Read();
        if (reader.TokenType == JsonTokenType.StartObject)
        {
            while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
            {
                var name = JsonText.AsText(json.Slice((int)reader.TokenStartIndex, reader.ValueSpan.Length + "\"\"".Length));
                reader.Read();
                var start = (int)reader.TokenStartIndex;
                reader.Skip();
                _values[name] = start..(int)reader.BytesConsumed;
            }
        }
        else
        {
            reader.Skip();
        }

        // Throws if anything follows the value.
        reader.Read();
    }

    public IEnumerable<string> Names => _values.Keys;

    /// <summary>Empty if there is no such member.</summary>
    public ReadOnlySpan<byte> this[string name] => _values.TryGetValue(name, out var range) ? _json[range] : default;

    public bool Has(string name) => _values.ContainsKey(name);

    public string? String(string name) => JsonText.AsString(this[name]);

    public MessageId Id(string name) => MessageId.TryParse(this[name], out var id) ? id : default;
}
