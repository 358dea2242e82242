using System.Text;

namespace Twinwire.Protocol.Tests.Messages;

public class MessageIdTests
{
    [Theory]
    [InlineData("0", "0")]
    [InlineData(" 1.50 ", "1.50")]
    [InlineData("123456789012345678901234567890", "123456789012345678901234567890")]
    [InlineData("\"a\\u0062\"", "\"a\\u0062\"")]
    [InlineData("", "")]
    [InlineData("null", "")]
    [InlineData("[1]", "")]
    [InlineData("1,\"status\":200", "")]
    [InlineData("\"open", "")]
    public void Only_one_number_or_string_is_an_id_and_it_is_kept_as_written(string json, string expected)
    {
        Assert.Equal(expected.Length > 0, MessageId.TryParse(Encoding.UTF8.GetBytes(json), out var id));
        Assert.Equal(expected, id.ToString());
    }
}
