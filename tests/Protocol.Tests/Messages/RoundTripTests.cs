using System.Text;
using CsCheck;
using static Twinwire.Protocol.Tests.Messages.Frames;

namespace Twinwire.Protocol.Tests.Messages;

public class RoundTripTests
{
    private static readonly Gen<string> Texts =
        Gen.OneOf("a", "\"", "\\", "\n", "\0", "<", "é", "\u2028", "😀", "{", "1", " ").Array[0, 6].Select(string.Concat);

    public static TheoryData<MessageType, string> EachKind => [.. Examples];

    [Theory]
    [MemberData(nameof(EachKind))]
    public void A_message_is_written_as_it_was_read(MessageType type, string frame)
    {
        var message = Read(frame);

        Assert.Equal(type, message.Type);
        Assert.Equal(frame, Write(message));
    }

    [Theory]
    [InlineData("0")]
    [InlineData("-0")]
    [InlineData("-7")]
    [InlineData("1.0")]
    [InlineData("1E2")]
    [InlineData("9007199254740993")]
    [InlineData("9223372036854775808")]
    [InlineData("\"\"")]
    [InlineData("\"1\"")]
    [InlineData("\"é😀<\"")]
    [InlineData(@"""\u0061\""\ud800""")]
    public void An_id_comes_back_as_sent(string id)
    {
        var call = Read($$"""{"id": {{id}} ,"method":"GET","path":"a"}""");

        Assert.Equal($$"""{"id":{{id}},"status":204}""", Write(new() { Type = MessageType.Reply, Id = call.Id, Status = 204 }));
    }

    [Fact]
    public void A_number_and_a_string_are_different_ids()
    {
        static MessageId Id(string id) => Read($$"""{"type":"cancel","id":{{id}}}""").Id;

        Assert.Equal(new MessageId(1), Id("1"));
        Assert.Equal(Id("\"1\""), Id("\"1\""));
        Assert.NotEqual(Id("1"), Id("\"1\""));
        Assert.NotEqual(default, Id("0"));
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(long.MinValue)]
    [InlineData(long.MaxValue)]
    public void A_numeric_id_equals_its_echo(long number)
    {
        var id = new MessageId(number);

        Assert.Equal(id, Read(Write(new() { Type = MessageType.Cancel, Id = id })).Id);
    }

    [Fact]
    public void Any_text_in_any_field_stays_text() => Texts.Array[5].Check(1_000, texts =>
    {
        var sent = new Message { Method = "GET", Path = texts[0], ETag = texts[1], Token = texts[2] };
        sent.Headers = [new(texts[3], texts[4]), new(texts[3], "again")];

        var received = Read(Write(sent));

        Assert.Equal((sent.Path, sent.ETag, sent.Token), (received.Path, received.ETag, received.Token));
        Assert.Equal(sent.Headers, received.Headers);
    });

    [Fact]
    public void Any_body_of_any_content_type_arrives_intact() => Gen.Select(
        Gen.OneOf("application/json", "text/plain", "image/png", ""),
        Gen.OneOf(Gen.Byte.Array[0, 20], Texts.Select(Encoding.UTF8.GetBytes), Gen.Const("""{"a":[1.0,"é"]}""").Damaged()))
        .Check(5_000, sample =>
        {
            var (contentType, body) = sample;
            var encoding = Bodies.ChooseEncoding(contentType, body);

            var received = Read(Write(new() { Id = new(1), Status = 200, Body = body, Encoding = encoding }));

            // White space around a JSON body belongs to the frame.
            Assert.Equal(encoding == BodyEncoding.Json ? body.AsSpan().Trim(" \t\r\n"u8) : body, received.Body.Span);
            Assert.Equal(encoding, received.Encoding);
        });

    [Fact]
    public void A_message_is_safe_to_log() =>
        Assert.Equal("Auth 4", Read("""{"type":"auth","id":4,"token":"secret","body":"secret"}""").ToString());
}
