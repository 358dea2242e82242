using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Twinwire.Protocol;
using Twinwire.Support.Golden;

namespace Twinwire.Tests.Golden;

public sealed partial class ProtocolPageTests
{
    private static readonly string Page = File.ReadAllText(Path.Combine(Conversation.Repository, "docs/protocol.md"));

    [GeneratedRegex(@"^[→←] ", RegexOptions.Multiline)]
    private static partial Regex FrameStart { get; }

    // Writing a message back drops any field that the reader did not know.
    [Fact]
    public void Every_frame_on_the_page_is_read_and_written_back_unchanged() => Assert.All(Frames(), frame =>
    {
        var written = new ArrayBufferWriter<byte>();
        MessageWriter.Write(Read(frame), written);
        new Placeholders().Expect(frame, JsonNode.Parse(written.WrittenSpan));
    });

    [Fact]
    public void The_page_shows_every_message_type() =>
        Assert.Equal([MessageType.Unknown], Enum.GetValues<MessageType>().Except(Frames().Select(frame => Read(frame).Type)));

    private static Message Read(JsonNode frame)
    {
        var bytes = Encoding.UTF8.GetBytes(frame.ToJsonString());
        Assert.True(MessageReader.TryRead(bytes, 64, out var message, out var fault), fault?.Cause);
        return message;
    }

    private static List<JsonNode> Frames()
    {
        var page = Page.Replace("[…]", "[]", StringComparison.Ordinal).Replace("{…}", "{}", StringComparison.Ordinal)
            .Replace(":…", ":0", StringComparison.Ordinal);
        return [.. FrameStart.Matches(page).Select(start => FirstValue(page[(start.Index + start.Length)..]))
            .SelectMany(frame => frame is JsonArray batch ? batch.Select(message => message!) : [frame])];
    }

    private static JsonNode FirstValue(string text)
    {
        var reader = new Utf8JsonReader(Encoding.UTF8.GetBytes(text));
        return JsonNode.Parse(ref reader)!;
    }
}
