using System.Text.Json;
using CsCheck;
using static Twinwire.Protocol.Tests.Messages.Frames;

namespace Twinwire.Protocol.Tests.Messages;

public class MalformedMessageTests
{
    private static readonly Gen<string> ValidFrames = Gen.OneOf([.. Examples.Select(example => example.Frame)]);

    [Theory]
    [InlineData("", "not valid JSON at line 1, byte 1")]
    [InlineData("{\n  ?", "not valid JSON at line 2, byte 3")]
    [InlineData("""{"type":"ping"} {}""", "not valid JSON")]
    [InlineData("""[{"type":"ping"}]""", "must be a JSON object")]
    [InlineData("null", "must be a JSON object")]
    [InlineData("{}", "needs a \"method\" and a \"path\", or a \"type\"")]
    [InlineData("""{"method":"GET"}""", "needs a \"path\"")]
    [InlineData("""{"id":1,"method":"SNAPSHOT"}""", "needs a \"path\"")]
    [InlineData("""{"method":"SNAPSHOT","path":"a"}""", "needs an \"id\"")]
    [InlineData("""{"status":200}""", "needs an \"id\"")]
    [InlineData("""{"type":"cancel"}""", "needs an \"id\"")]
    [InlineData("""{"type":"sync"}""", "needs an \"id\"")]
    [InlineData("""{"type":"cancel","id":true}""", "\"id\" must be a number or a string")]
    [InlineData("""{"type":"cancel","id":[1]}""", "\"id\" must be a number or a string")]
    public void A_faulty_frame_is_told_why(string frame, string cause) => Assert.Contains(cause, ReadFaulty(frame).Fault.Cause);

    [Theory]
    [InlineData("type", "1", "a string")]
    [InlineData("method", """{"id":9}""", "a string")]
    [InlineData("path", "[]", "a string")]
    [InlineData("etag", "1", "a string")]
    [InlineData("base", "1", "a string")]
    [InlineData("token", "true", "a string")]
    [InlineData("retry", "true", "a string")]
    [InlineData("connection", "1", "a string")]
    [InlineData("sync", "0", "true or false")]
    [InlineData("fetch", "\"true\"", "true or false")]
    [InlineData("stale", "{}", "true or false")]
    [InlineData("status", "99", "a whole number from 100 to 999")]
    [InlineData("status", "1000", "a whole number from 100 to 999")]
    [InlineData("status", "200.5", "a whole number from 100 to 999")]
    [InlineData("expiresInMs", "-1", "a whole number from 0")]
    [InlineData("headers", "[]", "an object whose values are strings")]
    [InlineData("headers", """{"a":{"id":9}}""", "an object whose values are strings")]
    [InlineData("accept", "\"batch\"", "an array of strings")]
    [InlineData("encoding", "\"hex\"", "\"text\" or \"base64\"")]
    [InlineData("limits", "5", "an object whose values are whole numbers")]
    [InlineData("limits", """{"maxCalls":"many"}""", "an object whose values are whole numbers")]
    [InlineData("path", @"""\ud83d""", "valid Unicode")]
    [InlineData("type", @"""\ude00""", "valid Unicode")]
    [InlineData("method", @"""\ud83dx\ude00""", "valid Unicode")]
    [InlineData("headers", """{"a":"\ud83d\n"}""", "valid Unicode")]
    [InlineData("headers", """{"\ud83d":"a"}""", "valid Unicode")]
    public void A_faulty_field_is_named_and_an_id_behind_it_is_still_found(string field, string value, string expected)
    {
        var (message, fault) = ReadFaulty($$"""{"{{field}}":{{value}},"id":7}""");

        Assert.StartsWith($"\"{field}\" must be {expected}", fault.Cause);
        Assert.False(fault.TooDeep);
        Assert.Equal(new MessageId(7), message.Id);
    }

    [Theory]
    [InlineData("text", "1")]
    [InlineData("text", @"""\ud800""")]
    [InlineData("base64", "\"!\"")]
    [InlineData("base64", @"""\ud800""")]
    public void A_body_must_fit_its_encoding(string encoding, string body) => Assert.Equal(
        "\"body\" must be a string in the given \"encoding\".",
        ReadFaulty($$"""{"id":1,"status":200,"encoding":"{{encoding}}","body":{{body}}}""").Fault.Cause);

    [Fact]
    public void An_id_may_have_128_bytes_and_no_more()
    {
        var longest = new string('é', 64);

        Assert.True(Read($$"""{"type":"cancel","id":"{{longest}}"}""").Id.HasValue);
        Assert.False(ReadFaulty($$"""{"type":"cancel","id":"{{longest}}x"}""").Message.Id.HasValue);
    }

    [Theory]
    [InlineData("body", MaxDepth + 1)]
    [InlineData("body", 100_000)]
    [InlineData("patch", MaxDepth + 3)]
    public void Nesting_too_deep_is_told_apart_from_bad_form(string field, int depth)
    {
        var (message, fault) = ReadFaulty($$"""{"{{field}}":{{Nest(depth)}},"id":7,"method":"POST","path":"a"}""");

        Assert.Equal(($"The body nests deeper than {MaxDepth} levels.", true), (fault.Cause, fault.TooDeep));
        Assert.Equal(new MessageId(7), message.Id);
    }

    [Fact]
    public void A_frame_that_breaks_off_still_tells_whom_to_answer()
    {
        var (message, _) = ReadFaulty("""{"id":7,"method":"SNAPSHOT","path":"tod""");

        Assert.Equal((new MessageId(7), MessageType.Subscribe), (message.Id, message.Type));
    }

    [Fact]
    public void A_damaged_frame_is_read_or_refused_and_can_always_be_answered()
    {
        var outcomes = new HashSet<bool>();

        ValidFrames.Damaged().Check(30_000, frame =>
        {
            var isValid = MessageReader.TryRead(frame, MaxDepth, out var message, out var fault);
            outcomes.Add(isValid);

            Assert.Equal(isValid, fault is null);
            Assert.Equal(message.Id, Read(Write(new() { Type = MessageType.End, Id = message.Id })).Id);
            Assert.Null(isValid ? Record.Exception(() => JsonDocument.Parse(frame).Dispose()) : null);
        });

        Assert.Equal(2, outcomes.Count);
    }

    [Fact]
    public void A_damaged_batch_splits_or_is_reported_as_bad_JSON() =>
        ValidFrames.Array[0, 3].Select(frames => $"[{string.Join(',', frames)}]").Damaged().Check(5_000, frame =>
            Assert.True(Record.Exception(() => MessageReader.Split(frame, [])) is null or JsonException));
}
