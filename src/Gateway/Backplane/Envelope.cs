using System.Text.Json;

namespace Twinwire.Backplane;

/// <summary>
/// What nodes send each other. A kind that a node does not know is ignored, so that versions can run side by side.
/// </summary>
/// <param name="From">The sender's node.</param>
/// <param name="Kind">What the body is.</param>
/// <param name="Body">The content.</param>
/// <param name="Question">The sender's number for a question, or the asker's in an answer.</param>
internal sealed record Envelope(string From, string Kind, JsonElement Body, long Question = 0)
{
    // The gateway's own settings, never the application's, which may differ between a web node and a worker.
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web) { MaxDepth = 256 };

    public static Envelope Parse(ReadOnlySpan<byte> bytes) => Decode<Envelope>(bytes);

    public static T Decode<T>(ReadOnlySpan<byte> bytes) => JsonSerializer.Deserialize<T>(bytes, Json)!;

    public static byte[] Encode<T>(T value) => JsonSerializer.SerializeToUtf8Bytes(value, Json);

    public static byte[] Wrap<T>(string from, string kind, T body, long question = 0) =>
        Encode(new { from, kind, body, question });

    public T Read<T>() => Body.Deserialize<T>(Json)!;
}
