using System.Text;
using System.Text.Json;
using static Twinwire.Protocol.Tests.Messages.Frames;

namespace Twinwire.Protocol.Tests.Messages;

public class MessageReaderTests
{
    [Theory]
    [InlineData("""{"later":{"id":9,"type":["end"]},"type":"ping","x":1}""")]
    [InlineData("""{"\ud800":"\ud800","type":"ping"}""")]
    [InlineData("""{"id":null,"status":null,"headers":null,"patch":null,"sync":null,"type":"ping"}""")]
    [InlineData(""" { "\u0074ype" : "p\u0069ng" } """)]
    public void Unknown_fields_nulls_and_spelling_make_no_difference(string frame) =>
        Assert.Equal("""{"type":"ping"}""", Write(Read(frame)));

    [Fact]
    public void An_unknown_type_is_left_for_the_receiver_to_judge() =>
        Assert.Equal(MessageType.Unknown, Read("""{"type":"later","method":"GET","path":"a"}""").Type);

    [Fact]
    public void Unknown_capabilities_are_ignored() =>
        Assert.Equal(Capabilities.Patch, Read("""{"type":"hello","accept":["zip",["batch"],7,"\ud800","patch"]}""").Accept);

    [Fact]
    public void Limits_that_are_not_given_keep_their_defaults() => Assert.Equal(
        new ConnectionLimits { MaxCalls = 3 }, Read("""{"type":"welcome","limits":{"maxCalls":3,"later":1}}""").Limits);

    [Theory]
    [InlineData("get", "GET", MessageType.Call)]
    [InlineData("Purge", "PURGE", MessageType.Call)]
    [InlineData("snapshot", "SNAPSHOT", MessageType.Subscribe)]
    public void Methods_are_read_in_upper_case(string sent, string method, MessageType type)
    {
        var message = Read($$"""{"id":1,"method":"{{sent}}","path":"a"}""");

        Assert.Equal((method, type), (message.Method, message.Type));
    }

    [Fact]
    public void The_encoding_may_follow_the_body() =>
        Assert.Equal([0, 255], Read("""{"body":"AP8=","id":1,"status":200,"encoding":"base64"}""").Body.ToArray());

    [Fact]
    public void The_frame_can_be_reused_at_once()
    {
        var frame = """{"type":"snapshot","body":[1],"patch":[]}"""u8.ToArray();

        Assert.True(MessageReader.TryRead(frame, MaxDepth, out var message, out _));
        Array.Clear(frame);

        Assert.Equal("[1]"u8, message.Body.Span);
        Assert.Equal("[]"u8, message.Patch.Span);
    }

    [Fact]
    public void A_body_may_nest_to_the_limit_and_so_may_a_value_in_a_patch()
    {
        var patch = $$"""[{"op":"replace","path":"","value":{{Nest(MaxDepth)}}}]""";

        Assert.Equal(2 * MaxDepth, Read($$"""{"type":"snapshot","body":{{Nest(MaxDepth)}}}""").Body.Length);
        Assert.Equal(patch.Length, Read($$"""{"type":"snapshot","patch":{{patch}}}""").Patch.Length);
    }

    [Theory]
    [InlineData("""{"type":"ping"}""", """{"type":"ping"}""")]
    [InlineData("not JSON", "not JSON")]
    [InlineData(""" [ {"body":[1,"]"]} , 7,{}] """, """{"body":[1,"]"]}""", "7", "{}")]
    [InlineData("[]")]
    public void A_frame_splits_into_its_messages(string frame, params string[] expected)
    {
        var ranges = new List<Range>();

        MessageReader.Split(Encoding.UTF8.GetBytes(frame), ranges);

        Assert.Equal(expected, ranges.Select(range => frame[range]));
    }

    [Theory]
    [InlineData("[{}")]
    [InlineData("[{},]")]
    [InlineData("[{}][{}]")]
    public void A_broken_batch_is_reported(string frame) =>
        Assert.ThrowsAny<JsonException>(() => MessageReader.Split(Encoding.UTF8.GetBytes(frame), []));
}
