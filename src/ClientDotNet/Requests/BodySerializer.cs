using System.Diagnostics.CodeAnalysis;
using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>Turns the application's values into bytes and back, the same way for both wires.</summary>
internal sealed class BodySerializer
{
    public BodySerializer(JsonSerializerOptions? options)
    {
        Options = options is null ? new(JsonSerializerDefaults.Web) : new(options);
        Options.TypeInfoResolver = JsonTypeInfoResolver.Combine(Options.TypeInfoResolver ?? Reflection(), BuiltInJson.Default);
        Options.MakeReadOnly();
    }

    public JsonSerializerOptions Options { get; }

    // Written as object, so that a derived type keeps the discriminator that its base type declares.
    public byte[] Write(object body) => JsonSerializer.SerializeToUtf8Bytes(body, TypeInfo<object>());

    /// <summary>
    /// Gets the reader for a type. A type that cannot be read thus fails before its request has had any effect.
    /// </summary>
    public Func<Reply, T> ReaderOf<T>()
    {
        if (typeof(T) == typeof(byte[]))
        {
            return static reply => (T)(object)reply.Body.ToArray();
        }

        var type = TypeInfo<T>();
        return reply => Read(reply, type);
    }

    /// <summary>Gets the reader for what the server's code sends as a value, where JSON makes a string of bytes.</summary>
    public Func<Reply, T> ValueReaderOf<T>()
    {
        var (type, readBody) = (TypeInfo<T>(), ReaderOf<T>());
        return reply => reply.Body.IsEmpty || Bodies.IsJson(reply.ContentType) ? Read(reply, type) : readBody(reply);
    }

    /// <summary>Gets the writer for a handler's result. Null becomes no body.</summary>
    public Func<T, byte[]> ValueWriterOf<T>()
    {
        var type = TypeInfo<T>();
        return value => value is null ? [] : JsonSerializer.SerializeToUtf8Bytes(value, type);
    }

    private static T Read<T>(Reply reply, JsonTypeInfo<T> type)
    {
        try
        {
            var body = reply.Body.Span;
            if (body.IsEmpty)
            {
                return typeof(T) == typeof(string) && reply.ContentType is not null ? (T)(object)"" : default!;
            }

            if (typeof(T) == typeof(string) && !IsJsonString(reply))
            {
                return (T)(object)ReadText(reply);
            }

            if (typeof(T) == typeof(object) && Bodies.ChooseEncoding(reply.ContentType, body) is not BodyEncoding.Json)
            {
                var isText = Bodies.ChooseEncoding(reply.ContentType, body) == BodyEncoding.Text;
                return (T)(isText ? (object)ReadText(reply) : body.ToArray());
            }

            return JsonSerializer.Deserialize(body.StartsWith(Encoding.UTF8.Preamble) ? body[3..] : body, type)!;
        }
        catch (Exception cause)
        {
            // Converters and constructors are the application's code, and may throw anything.
            throw new GatewayException(
                $"A body of type {reply.ContentType ?? "unknown"} cannot be read as {typeof(T).Name}: {cause.Message}", cause);
        }
    }

    private static bool IsJsonString(Reply reply) =>
        Bodies.IsJson(reply.ContentType) && (reply.Body.Span[0] == '"' || reply.Body.Span.SequenceEqual("null"u8));

    private static string ReadText(Reply reply)
    {
        var charset = MediaTypeHeaderValue.TryParse(reply.ContentType, out var type) ? type.CharSet?.Trim('"') : null;
        return (charset is null ? Encoding.UTF8 : Encoding.GetEncoding(charset)).GetString(reply.Body.Span);
    }

    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "Trimming turns the switch off, which removes the call.")]
    [UnconditionalSuppressMessage("AOT", "IL3050", Justification = "Native AOT turns the switch off, which removes the call.")]
    private static DefaultJsonTypeInfoResolver? Reflection() => JsonSerializer.IsReflectionEnabledByDefault ? new() : null;

    private JsonTypeInfo<T> TypeInfo<T>() => (JsonTypeInfo<T>)Options.GetTypeInfo(typeof(T));
}
