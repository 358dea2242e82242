using System.Text.Json;
using System.Text.Unicode;

namespace Twinwire.Protocol;

/// <summary>Decides how a body travels in a message.</summary>
public static class Bodies
{
    /// <summary>
    /// Picks the encoding that keeps these bytes intact. The content type is not trusted: a body that only claims to be JSON
    /// would otherwise corrupt its frame, and invalid UTF-8 would close the socket.
    /// </summary>
    public static BodyEncoding ChooseEncoding(string? contentType, ReadOnlySpan<byte> body)
    {
        if (body.IsEmpty)
        {
            return BodyEncoding.Json;
        }

        var isJson = IsJson(contentType);
        if (!(isJson || IsText(contentType)) || !Utf8.IsValid(body))
        {
            return BodyEncoding.Base64;
        }

        return isJson && IsOneJsonValue(body) ? BodyEncoding.Json : BodyEncoding.Text;
    }

    /// <summary>Whether a content type names JSON, as <c>application/json</c> and <c>application/problem+json</c> do.</summary>
    public static bool IsJson(string? contentType)
    {
        var type = MediaType(contentType);
        return type.EndsWith("/json", StringComparison.OrdinalIgnoreCase)
            || type.EndsWith("+json", StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>Gets the bytes that a JSON string stands for, as text or as base64.</summary>
    public static bool TryDecode(ReadOnlySpan<byte> jsonString, BodyEncoding encoding, out ReadOnlyMemory<byte> bytes)
    {
        bytes = default;
        try
        {
            var json = new Utf8JsonReader(jsonString);
            if (!jsonString.StartsWith("\""u8) || !json.Read())
            {
                return false;
            }

            if (encoding == BodyEncoding.Base64)
            {
                var valid = json.TryGetBytesFromBase64(out var decoded);
                bytes = decoded;
                return valid;
            }

            var text = new byte[json.ValueSpan.Length];
            bytes = text.AsMemory(0, json.CopyString(text));
            return true;
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException)
        {
            // The string is malformed, or holds half a surrogate pair, which has no UTF-8 form.
            return false;
        }
    }

    private static bool IsText(string? contentType)
    {
        var type = MediaType(contentType);
        return type.IsEmpty
            || type.StartsWith("text/", StringComparison.OrdinalIgnoreCase)
            || type.EndsWith("/xml", StringComparison.OrdinalIgnoreCase)
            || type.EndsWith("+xml", StringComparison.OrdinalIgnoreCase);
    }

    private static ReadOnlySpan<char> MediaType(ReadOnlySpan<char> contentType) =>
        (contentType.IndexOf(';') is var end and >= 0 ? contentType[..end] : contentType).Trim();

    private static bool IsOneJsonValue(ReadOnlySpan<byte> body)
    {
        try
        {
            var json = new Utf8JsonReader(body, ReaderOptions.AnyDepth);
            return json.Read() && json.TrySkip() && !json.Read();
        }
        catch (JsonException)
        {
            return false;
        }
    }
}
