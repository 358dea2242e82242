using System.Reflection;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Twinwire.Protocol;
using Twinwire.Support.Golden;

namespace Twinwire.Tests.Golden;

/// <summary>Whatever is added to the protocol has to be added to the conversations.</summary>
public sealed partial class CoverageTests
{
    [GeneratedRegex("\"(\\w+)\"u8")]
    private static partial Regex WireWord { get; }

    [Theory]
    [InlineData("server")]
    [InlineData("javascript")]
    [InlineData("dotnet")]
    public void Each_side_meets_every_message_type(string side) =>
        Assert.Empty(Enum.GetValues<MessageType>().Except(MessagesFor(side).Select(message => message.Type)));

    [Theory]
    [InlineData("server")]
    [InlineData("javascript")]
    [InlineData("dotnet")]
    public void Each_side_meets_every_field(string side)
    {
        var (messages, blank) = (MessagesFor(side), new Message());

        Assert.Empty(typeof(Message).GetProperties()
            .Where(field => messages.All(message => Equals(field.GetValue(message), field.GetValue(blank))))
            .Select(field => field.Name));
        Assert.Empty(Enum.GetValues<BodyEncoding>().Except(messages.Select(message => message.Encoding)));
        Assert.All(Enum.GetValues<Capabilities>(), offer => Assert.Contains(messages, message => message.Accept.HasFlag(offer)));
    }

    // Two names on the wire may share a property, as "stream" and "count" do.
    [Fact]
    public void Every_word_that_the_reader_and_writer_know_is_in_a_frame()
    {
        var words = Directory.GetFiles(Path.Combine(Conversation.Repository, "src/Protocol/Messages"), "*.cs")
            .SelectMany(file => WireWord.Matches(File.ReadAllText(file)), (_, match) => match.Groups[1].Value).ToList();
        var used = FramesFor("server").SelectMany(frame => frame.AsObject())
            .SelectMany(field => field.Key is "type" or "encoding" ? [field.Key, $"{field.Value}"] : new[] { field.Key });

        Assert.Contains("stream", words);
        Assert.Empty(words.Except(used));
    }

    [Theory]
    [InlineData("javascript")]
    [InlineData("dotnet")]
    public void Each_client_meets_every_close_code(string side)
    {
        var known = typeof(Message).Assembly.GetType("Twinwire.Protocol.CloseCodes", throwOnError: true)!
            .GetFields(BindingFlags.Public | BindingFlags.Static).Select(code => (int)code.GetValue(null)!).ToList();

        Assert.NotEmpty(known);
        Assert.Empty(known.Except(StepsFor(side).Where(step => step.Kind == "close").Select(step => (int)step.Value)));
    }

    private static IEnumerable<ConversationStep> StepsFor(string side) =>
        Conversation.NamesFor(side).SelectMany(name => Conversation.All[name].Steps);

    private static IEnumerable<JsonNode> FramesFor(string side) =>
        StepsFor(side).Where(step => step.Kind is "client" or "server").SelectMany(step => step.Messages);

    private static List<Message> MessagesFor(string side)
    {
        var placeholders = new Placeholders();
        return [.. FramesFor(side).Select(frame =>
        {
            var bytes = Encoding.UTF8.GetBytes(placeholders.Fill(frame)!.ToJsonString());
            _ = MessageReader.TryRead(bytes, 64, out var message, out _);
            return message;
        })];
    }
}
