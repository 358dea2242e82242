using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Twinwire.Compat;

/// <summary>Works on JSON values as their UTF-8 text, so that bodies pass through as they were written, digits and all.</summary>
internal static class JsonText
{
    // Frames are never embedded in HTML, so only what JSON itself requires is escaped.
    private static readonly JsonWriterOptions WriterOptions = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    /// <summary>Depth is the gateway's to limit, since it can name the option and answer under the call's id.</summary>
    public static Utf8JsonReader Reader(ReadOnlySpan<byte> json) => new(json, new JsonReaderOptions { MaxDepth = int.MaxValue });

    public static Utf8JsonWriter Writer(IBufferWriter<byte> output) => new(output, WriterOptions);

    public static bool IsObject(ReadOnlySpan<byte> value) => FirstOf(value) == '{';

    public static bool IsArray(ReadOnlySpan<byte> value) => FirstOf(value) == '[';

    public static bool IsNothing(ReadOnlySpan<byte> value) => FirstOf(value) is '\0' or 'n';

    /// <summary>Null unless the value is a string of valid Unicode.</summary>
    public static string? AsString(ReadOnlySpan<byte> value) =>
        Bodies.TryDecode(value, BodyEncoding.Text, out var text) ? Encoding.UTF8.GetString(text.Span) : null;

    public static long? AsInteger(ReadOnlySpan<byte> value) =>
        MessageId.TryParse(value, out var id) && id.TryGetNumber(out var number) ? number : null;

    /// <summary>A string's text, or any other value as JSON.</summary>
    public static string AsText(ReadOnlySpan<byte> value) => AsString(value) ?? Encoding.UTF8.GetString(value);

    /// <summary>The elements of an array. Any other value is its own only element.</summary>
    /// <exception cref="JsonException">It starts as an array, but is not valid JSON.</exception>
    public static List<Range> Elements(ReadOnlySpan<byte> value)
    {
        var elements = new List<Range>();
        MessageReader.Split(value, elements);
        return elements;
    }

    public static ReadOnlyMemory<byte> ObjectOf(Action<Utf8JsonWriter> writeMembers)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = Writer(buffer))
        {
            json.WriteStartObject();
            writeMembers(json);
            json.WriteEndObject();
        }

        return buffer.WrittenMemory;
    }

    /// <summary>No id is written as null.</summary>
    public static void WriteId(this Utf8JsonWriter json, string name, MessageId id)
    {
        json.WritePropertyName(name);
        json.WriteRawValue(id.HasValue ? id.ToString() : "null", skipInputValidation: true);
    }

    public static void WriteBody(this Utf8JsonWriter json, string name, Message message)
    {
        json.WritePropertyName(name);
        MessageWriter.WriteBody(message, json);
    }

    private static char FirstOf(ReadOnlySpan<byte> value) => value.TrimStart(" \t\r\n"u8) is [var first, ..] ? (char)first : '\0';
}
