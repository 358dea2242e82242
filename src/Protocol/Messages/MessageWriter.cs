using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Twinwire.Protocol;

/// <summary>Writes messages as UTF-8 JSON.</summary>
public static class MessageWriter
{
    // Frames are never embedded in HTML, so only what JSON itself requires is escaped.
    private static readonly JsonWriterOptions Options = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        SkipValidation = true,
    };

    [ThreadStatic]
    private static Utf8JsonWriter? t_json;

    /// <summary>Appends one message. A JSON body or patch is copied as it is, without being parsed.</summary>
    public static void Write(Message message, IBufferWriter<byte> output)
    {
        ArgumentNullException.ThrowIfNull(message);
        var json = t_json ??= new Utf8JsonWriter(Stream.Null, Options);
        json.Reset(output);
        try
        {
            json.WriteStartObject();
            WriteAddress(message, json);
            WriteMarks(message, json);
            WriteGreeting(message, json);
            WriteContent(message, json);
            json.WriteEndObject();
            json.Flush();
        }
        finally
        {
            // The thread's writer must not keep the caller's buffer alive.
            json.Reset(Stream.Null);
        }
    }

    /// <summary>Writes a message's body as one value: JSON as it is, text or base64 as a string, and null for no body.</summary>
    public static void WriteBody(Message message, Utf8JsonWriter json)
    {
        ArgumentNullException.ThrowIfNull(message);
        ArgumentNullException.ThrowIfNull(json);
        var body = message.Body.Span;
        if (body.IsEmpty)
        {
            json.WriteNullValue();
        }
        else if (message.Encoding == BodyEncoding.Text)
        {
            json.WriteStringValue(body);
        }
        else if (message.Encoding == BodyEncoding.Base64)
        {
            json.WriteBase64StringValue(body);
        }
        else
        {
            json.WriteRawValue(body, skipInputValidation: true);
        }
    }

    private static void WriteAddress(Message message, Utf8JsonWriter json)
    {
        if (WireNames.Of(message.Type) is { IsEmpty: false } type)
        {
            json.WriteString("type"u8, type);
        }

        if (message.Id.TryGetNumber(out var number))
        {
            json.WriteNumber("id"u8, number);
        }
        else if (message.Id.HasValue)
        {
            json.WritePropertyName("id"u8);
            json.WriteRawValue(message.Id.ToString(), skipInputValidation: true);
        }

        WriteIfSet(json, "method"u8, message.Type == MessageType.Subscribe ? WireNames.SubscribeMethod : message.Method);
        WriteIfSet(json, "path"u8, message.Path);
        WriteIfSet(json, "name"u8, message.Name);
        if (message.Status != 0)
        {
            json.WriteNumber("status"u8, message.Status);
        }
    }

    private static void WriteMarks(Message message, Utf8JsonWriter json)
    {
        WriteIfSet(json, "etag"u8, message.ETag);
        WriteIfSet(json, "base"u8, message.Base);
        WriteIfSet(json, "retry"u8, message.RetryByHttp ? "http" : null);
        WriteIfSet(json, "fetch"u8, message.Fetch);
        WriteIfSet(json, "stale"u8, message.Stale ? true : null);
        WriteIfSet(json, "sync"u8, message.Sync ? null : false);
        WriteIfSet(json, "reconnect"u8, message.Reconnect ? null : false);
        if (message.Credit is { } credit)
        {
            json.WriteNumber(message.Type == MessageType.Credit ? "count"u8 : "stream"u8, credit);
        }
    }

    private static void WriteGreeting(Message message, Utf8JsonWriter json)
    {
        WriteIfSet(json, "token"u8, message.Token);
        WriteIfSet(json, "params"u8, message.Parameters);
        WriteIfSet(json, "connection"u8, message.Connection);
        if (message.ExpiresInMs is { } expiresInMs)
        {
            json.WriteNumber("expiresInMs"u8, expiresInMs);
        }

        if (message.Accept != Capabilities.None)
        {
            json.WriteStartArray("accept"u8);
            foreach (var (value, name) in WireNames.Accepted)
            {
                if (message.Accept.HasFlag(value))
                {
                    json.WriteStringValue(name);
                }
            }

            json.WriteEndArray();
        }

        if (message.Limits is { } limits)
        {
            json.WritePropertyName("limits"u8);
            JsonSerializer.Serialize(json, limits, ProtocolJson.Default.ConnectionLimits);
        }
    }

    private static void WriteContent(Message message, Utf8JsonWriter json)
    {
        WriteIfSet(json, "headers"u8, message.Headers);
        if (!message.Patch.IsEmpty)
        {
            json.WritePropertyName("patch"u8);
            json.WriteRawValue(message.Patch.Span, skipInputValidation: true);
        }

        if (message.Body.IsEmpty)
        {
            return;
        }

        if (message.Encoding != BodyEncoding.Json)
        {
            json.WriteString("encoding"u8, message.Encoding == BodyEncoding.Text ? "text"u8 : "base64"u8);
        }

        json.WritePropertyName("body"u8);
        WriteBody(message, json);
    }

    private static void WriteIfSet(Utf8JsonWriter json, ReadOnlySpan<byte> name, string? value)
    {
        if (value is not null)
        {
            json.WriteString(name, value);
        }
    }

    private static void WriteIfSet(Utf8JsonWriter json, ReadOnlySpan<byte> name, bool? value)
    {
        if (value is { } flag)
        {
            json.WriteBoolean(name, flag);
        }
    }

    private static void WriteIfSet(
        Utf8JsonWriter json, ReadOnlySpan<byte> name, IReadOnlyList<KeyValuePair<string, string>>? pairs)
    {
        if (pairs is { Count: > 0 })
        {
            json.WriteStartObject(name);
            for (var i = 0; i < pairs.Count; i++)
            {
                json.WriteString(pairs[i].Key, pairs[i].Value);
            }

            json.WriteEndObject();
        }
    }
}
