using System.Buffers;

namespace Twinwire.Compat;

/// <summary>
/// What the <c>websocketapi</c> client reads. Once greeted it throws on a frame without an id, and takes any frame with a
/// <c>method</c> for a request.
/// </summary>
internal static class WebSocketApiFrames
{
    /// <summary>For frames that belong to no call. Both sides count their ids up from 1, so neither waits for this one.</summary>
    public static readonly MessageId Nobody = new(-1);

    public static ReadOnlySpan<byte> Greeting => """{"event":"connection"}"""u8;

    public static ReadOnlySpan<byte> AuthFailed => """{"event":"auth-failed"}"""u8;

    public static void WriteRequest(MessageId id, string method, string name, Message content, IBufferWriter<byte> frame)
    {
        using var json = JsonText.Writer(frame);
        json.WriteStartObject();
        json.WriteId("id", id);
        json.WriteString("method", method);
        json.WriteString("name", name);
        json.WriteBody("body", content);
        json.WriteEndObject();
    }

    public static void WriteReply(Message reply, IBufferWriter<byte> frame) => Write(reply, !Failure.IsSuccess(reply), frame);

    /// <summary>The client drops a snapshot frame that has an error, so neither a value nor an end may have one.</summary>
    public static void WriteValue(Message value, IBufferWriter<byte> frame) => Write(value, isError: false, frame);

    private static void Write(Message message, bool isError, IBufferWriter<byte> frame)
    {
        using var json = JsonText.Writer(frame);
        json.WriteStartObject();
        json.WriteId("id", message.Id.HasValue ? message.Id : Nobody);
        json.WriteNumber("status", message.Status);
        json.WriteBody("body", message);
        if (isError)
        {
            var failure = Failure.Of(message);
            json.WriteStartObject("error");
            json.WriteString("name", failure.Code ?? Failure.Phrase(message.Status));
            json.WriteString("message", failure.Text);
            json.WriteNumber("status", message.Status);
            json.WriteEndObject();
        }
        else
        {
            json.WriteBoolean("error", false);
            if (message.Type == MessageType.End)
            {
                json.WriteBoolean("unregister", true);
            }
        }

        json.WriteEndObject();
    }
}
