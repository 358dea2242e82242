using System.Buffers;
using System.Text.Json;
using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>Problem details of the client's own making.</summary>
internal static class Problems
{
    public static Message Reply(MessageId id, int status, string? code, string? detail, string? limit = null) =>
        new() { Type = MessageType.Reply, Id = id, Status = status, Body = Write(status, code, detail, limit) };

    public static Message TooLarge(MessageId id, int bytes, int limit) =>
        Reply(id, 413, "message_too_large", $"The message has {bytes} bytes, and the socket takes {limit}.", "MaxMessageBytes");

    public static ReadOnlyMemory<byte> Write(int status, string? code, string? detail, string? limit = null)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer))
        {
            using var standard = new HttpResponseMessage((System.Net.HttpStatusCode)status);
            json.WriteStartObject();
            json.WriteNumber("status", status);
            (string, string?)[] texts = [("title", standard.ReasonPhrase), ("code", code), ("detail", detail), ("limit", limit)];
            foreach (var (name, text) in texts)
            {
                if (text is not null)
                {
                    json.WriteString(name, text);
                }
            }

            json.WriteEndObject();
        }

        return buffer.WrittenMemory;
    }
}
