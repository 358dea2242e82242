using System.Globalization;
using System.Text.Json;

namespace Twinwire.Protocol;

/// <summary>A message's id: a JSON number or string, kept as it was sent. The default value is no id.</summary>
public readonly record struct MessageId
{
    // Plain integers, which is what our clients send, need no allocation; anything else keeps its JSON text.
    private readonly long? _number;
    private readonly string? _json;

    /// <summary>Makes a numeric id.</summary>
    public MessageId(long number) => _number = number;

    internal MessageId(string json) => _json = json;

    /// <summary>Whether there is an id at all.</summary>
    public bool HasValue => _number is not null || _json is not null;

    /// <summary>Reads an id from UTF-8 JSON. It is false for all but one number or string, of at most 128 bytes.</summary>
    public static bool TryParse(ReadOnlySpan<byte> json, out MessageId id)
    {
        try
        {
            var field = new FieldReader(json, maxBodyDepth: 0);
            var read = !json.IsEmpty && field.Json.Read() ? field.ReadId() : default;
            id = read.HasValue && !field.Json.Read() ? read : default;
        }
        catch (JsonException)
        {
            id = default;
        }

        return id.HasValue;
    }

    /// <summary>Gets the id as a number, if it is a plain integer.</summary>
    public bool TryGetNumber(out long number)
    {
        number = _number.GetValueOrDefault();
        return _number is not null;
    }

    /// <summary>The id as JSON text, or an empty string for no id.</summary>
    public override string ToString() => _json ?? _number?.ToString(CultureInfo.InvariantCulture) ?? "";
}
