using System.Text;

namespace Twinwire.Protocol.Tests.Messages;

public class BodiesTests
{
    [Theory]
    [InlineData("application/json", " {\"a\":1}\n", BodyEncoding.Json)]
    [InlineData("Application/Problem+JSON ; charset=utf-8", "1", BodyEncoding.Json)]
    [InlineData("image/png", "", BodyEncoding.Json)]
    [InlineData("application/json", "{\"a\":", BodyEncoding.Text)]
    [InlineData("application/json", "1,\"id\":9", BodyEncoding.Text)]
    [InlineData("application/json", "{}{}", BodyEncoding.Text)]
    [InlineData("application/json", " ", BodyEncoding.Text)]
    [InlineData("application/json", "\uFEFF{}", BodyEncoding.Text)]
    [InlineData("text/plain; note=a/json", "{}", BodyEncoding.Text)]
    [InlineData("application/xml", "<a/>", BodyEncoding.Text)]
    [InlineData("image/svg+xml", "<svg/>", BodyEncoding.Text)]
    [InlineData(null, "{}", BodyEncoding.Text)]
    [InlineData("application/octet-stream", "{}", BodyEncoding.Base64)]
    public void The_encoding_follows_the_content_type_if_the_bytes_allow(string? type, string body, BodyEncoding expected) =>
        Assert.Equal(expected, Bodies.ChooseEncoding(type, Encoding.UTF8.GetBytes(body)));

    [Theory]
    [InlineData("application/json")]
    [InlineData("text/plain")]
    [InlineData(null)]
    public void Invalid_UTF8_travels_as_base64(string? type) =>
        Assert.Equal(BodyEncoding.Base64, Bodies.ChooseEncoding(type, [(byte)'"', 0xE9, (byte)'"']));

    [Fact]
    public void Deep_JSON_is_still_JSON() =>
        Assert.Equal(BodyEncoding.Json, Bodies.ChooseEncoding("application/json", Encoding.UTF8.GetBytes(Frames.Nest(10_000))));

    [Theory]
    [InlineData(@"""a\n\u00e9""", BodyEncoding.Text, "a\né")]
    [InlineData("\"\"", BodyEncoding.Text, "")]
    [InlineData(@"""Pz8\/""", BodyEncoding.Base64, "???")]
    public void A_string_decodes_to_its_bytes(string json, BodyEncoding encoding, string expected)
    {
        Assert.True(Bodies.TryDecode(Encoding.UTF8.GetBytes(json), encoding, out var bytes));
        Assert.Equal(expected, Encoding.UTF8.GetString(bytes.Span));
    }

    [Theory]
    [InlineData("")]
    [InlineData("null")]
    [InlineData("\"open")]
    [InlineData(@"""\x""")]
    [InlineData(@"""\ud800""")]
    public void Anything_else_is_refused_without_an_exception(string json)
    {
        Assert.False(Bodies.TryDecode(Encoding.UTF8.GetBytes(json), BodyEncoding.Text, out _));
        Assert.False(Bodies.TryDecode(Encoding.UTF8.GetBytes(json), BodyEncoding.Base64, out _));
    }
}
