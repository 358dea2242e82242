using System.Diagnostics.CodeAnalysis;
using System.Text.Json;

namespace Twinwire.Protocol;

/// <summary>Reads messages from frames. Bodies are copied out as bytes, so the frame's buffer can be reused at once.</summary>
public static class MessageReader
{
    /// <summary>Reads a frame that holds one message.</summary>
    /// <param name="frame">The frame's UTF-8 bytes.</param>
    /// <param name="maxBodyDepth">How deeply a body may nest.</param>
    /// <param name="message">The message; after a fault, the part before it, which may tell whom to answer.</param>
    /// <param name="fault">What is wrong with the frame.</param>
    public static bool TryRead(
        ReadOnlySpan<byte> frame, int maxBodyDepth, out Message message, [NotNullWhen(false)] out MessageFault? fault)
    {
        var parser = new MessageParser(frame, maxBodyDepth);
        fault = parser.Parse();
        message = parser.Message;
        return fault is null;
    }

    /// <summary>Checks a message that was not read from a frame, for missing fields and the depth of its body.</summary>
    /// <returns>What is wrong with it, or null.</returns>
    public static MessageFault? Check(Message message, int maxBodyDepth)
    {
        ArgumentNullException.ThrowIfNull(message);
        return MessageRules.MissingFrom(message) is { } cause ? new MessageFault(cause)
            : message.Encoding == BodyEncoding.Json ? MessageRules.CheckDepth(message.Body.Span, maxBodyDepth)
            : null;
    }

    /// <summary>Splits a frame from the server into its messages: the elements of a batch, or else the frame itself.</summary>
    /// <exception cref="JsonException">The frame starts as a batch but is not valid JSON.</exception>
    public static void Split(ReadOnlySpan<byte> frame, ICollection<Range> messages)
    {
        ArgumentNullException.ThrowIfNull(messages);
        if (!frame.TrimStart(" \t\r\n"u8).StartsWith("["u8))
        {
            messages.Add(Range.All);
            return;
        }

        var json = new Utf8JsonReader(frame, ReaderOptions.AnyDepth);
        json.Read();
        while (json.Read() && json.TokenType != JsonTokenType.EndArray)
        {
            var start = (int)json.TokenStartIndex;
            json.Skip();
            messages.Add(start..(int)json.BytesConsumed);
        }

        // Throws if anything follows the batch.
        json.Read();
    }
}
