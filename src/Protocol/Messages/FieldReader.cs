using System.Text;
using System.Text.Json;

namespace Twinwire.Protocol;

/// <summary>
/// Reads the value under the cursor as one kind of field. A value of another kind is noted as a fault, not thrown.
/// </summary>
internal ref struct FieldReader(ReadOnlySpan<byte> frame, int maxBodyDepth)
{
    public Utf8JsonReader Json = new(frame, ReaderOptions.AnyDepth);

    private const int MaxIdBytes = 128;

    private readonly ReadOnlySpan<byte> _frame = frame;

    /// <summary>The first fault.</summary>
    public MessageFault? Fault { get; private set; }

    public ReadOnlySpan<byte> ReadRaw(int wrapping = 0)
    {
        var start = (int)Json.TokenStartIndex;
        var depth = 0;
        do
        {
            if (Json.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray)
            {
                if (++depth - wrapping > maxBodyDepth)
                {
                    Fault ??= new MessageFault($"The body nests deeper than {maxBodyDepth} levels.", tooDeep: true);
                }
            }
            else if (Json.TokenType is JsonTokenType.EndObject or JsonTokenType.EndArray)
            {
                depth--;
            }
        }
        while (depth > 0 && Json.Read());

        return _frame[start..(int)Json.BytesConsumed];
    }

    public MessageId ReadId()
    {
        var isNumber = Json.TokenType == JsonTokenType.Number;
        if ((!isNumber && Json.TokenType != JsonTokenType.String) || Json.ValueSpan.Length > MaxIdBytes)
        {
            Fail($"\"id\" must be a number or a string of at most {MaxIdBytes} bytes.");
            return default;
        }

        // "-0" is the one integer that would not come back as sent.
        return isNumber && !Json.ValueSpan.SequenceEqual("-0"u8) && Json.TryGetInt64(out var number)
            ? new MessageId(number)
            : new MessageId(Encoding.UTF8.GetString(ReadRaw()));
    }

    public List<KeyValuePair<string, string>>? ReadPairs(string field)
    {
        const string Expected = "an object whose values are strings";
        if (!Is(Json.TokenType == JsonTokenType.StartObject, field, Expected))
        {
            return null;
        }

        var pairs = new List<KeyValuePair<string, string>>();
        while (Json.Read() && Json.TokenType == JsonTokenType.PropertyName)
        {
            var name = IsUnicode(field) ? Json.GetString()! : "";
            Json.Read();
            if (Is(Json.TokenType == JsonTokenType.String, field, Expected) && IsUnicode(field))
            {
                pairs.Add(new(name, Json.GetString()!));
            }

            Json.Skip();
        }

        return pairs;
    }

    public Capabilities ReadAccept()
    {
        var accepted = Capabilities.None;
        if (Is(Json.TokenType == JsonTokenType.StartArray, "accept", "an array of strings"))
        {
            while (Json.Read() && Json.TokenType != JsonTokenType.EndArray)
            {
                var offered = Json.TokenType == JsonTokenType.String ? JsonStrings.Unescape(Json.ValueSpan) : null;
                foreach (var (value, name) in WireNames.Accepted)
                {
                    accepted |= offered == name ? value : 0;
                }

                Json.Skip();
            }
        }

        return accepted;
    }

    public ConnectionLimits? ReadLimits()
    {
        try
        {
            // Skipped after a fault, so that a frame that repeats the field costs one exception.
            return Fault is null ? JsonSerializer.Deserialize(ref Json, ProtocolJson.Default.ConnectionLimits) : null;
        }
        catch (JsonException)
        {
            Fail("\"limits\" must be an object whose values are whole numbers.");
            return null;
        }
    }

    public BodyEncoding ReadEncoding()
    {
        var name = ReadString("encoding");
        Is(name is "text" or "base64", "encoding", "\"text\" or \"base64\"");
        return name == "base64" ? BodyEncoding.Base64 : BodyEncoding.Text;
    }

    public long ReadInteger(string field, long least, long most)
    {
        long value = 0;
        var fits = Json.TokenType == JsonTokenType.Number && Json.TryGetInt64(out value) && value >= least && value <= most;
        return fits || Is(false, field, $"a whole number from {least} to {most}") ? value : least;
    }

    /// <summary><c>true</c> asks for a stream without counting its items.</summary>
    public int? ReadCredit(string field) => Json.TokenType switch
    {
        JsonTokenType.True => int.MaxValue,
        JsonTokenType.False => null,
        _ => (int)ReadInteger(field, 1, int.MaxValue),
    };

    public bool ReadBoolean(string field) =>
        Is(Json.TokenType is JsonTokenType.True or JsonTokenType.False, field, "true or false") && Json.GetBoolean();

    public string? ReadString(string field) => IsString(field) ? Json.GetString() : null;

    public bool IsString(string field) => Is(Json.TokenType == JsonTokenType.String, field, "a string") && IsUnicode(field);

    private bool IsUnicode(string field) =>
        Is(!Json.ValueIsEscaped || !JsonStrings.HasHalfAPair(Json.ValueSpan), field, "valid Unicode");

    private bool Is(bool condition, string field, string expected)
    {
        if (!condition && Fault is null)
        {
            Fail($"\"{field}\" must be {expected}.");
        }

        return condition;
    }

    public void Fail(string cause) => Fault ??= new MessageFault(cause);
}
