using System.Text.Json;

namespace Twinwire.Formats;

/// <summary>Makes the beginning of an oversized frame readable, so that any JSON format can tell whose call it was.</summary>
internal static class CutFrame
{
    /// <summary>
    /// The leading members as a whole object, with null for the value that was cut. Null if there are none. An array comes out
    /// empty, which tells a format that it was a batch.
    /// </summary>
    public static byte[]? Mend(ReadOnlySpan<byte> beginning)
    {
        var json = new Utf8JsonReader(beginning, isFinalBlock: false, new JsonReaderState(new() { MaxDepth = int.MaxValue }));
        var (end, lacksValue) = (0, false);
        try
        {
            if (!json.Read() || json.TokenType != JsonTokenType.StartObject)
            {
                return json.TokenType == JsonTokenType.StartArray ? [.. "[]"u8] : null;
            }

            while (!lacksValue && json.Read() && json.TokenType == JsonTokenType.PropertyName)
            {
                (end, lacksValue) = ((int)json.BytesConsumed, true);
                if (json.TrySkip())
                {
                    (end, lacksValue) = ((int)json.BytesConsumed, false);
                }
            }
        }
        catch (JsonException)
        {
            // What came before the fault may still name the call.
        }

        return end == 0 ? null : [.. beginning[..end], .. lacksValue ? "null}"u8 : "}"u8];
    }
}
