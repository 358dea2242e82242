using System.Buffers;
using System.Text;

namespace Twinwire.Protocol.Tests.Messages;

internal static class Frames
{
    public const int MaxDepth = 8;

    /// <summary>One frame of each kind, with its fields in the order that the writer uses.</summary>
    public static readonly (MessageType Type, string Frame)[] Examples =
    [
        (MessageType.Call, """{"id":1,"method":"POST","path":"todos?a&c=é","headers":{"if-match":"\"A\""},"body":{"n":1.00}}"""),
        (MessageType.Call, """{"method":"PUT","path":"","fetch":false,"sync":false,"encoding":"text","body":"a\nb"}"""),
        (MessageType.Reply, """{"id":"a","status":200,"encoding":"base64","body":"AP8="}"""),
        (MessageType.Reply, """{"id":1,"status":413,"retry":"http","body":null}"""),
        (MessageType.Subscribe, """{"id":2,"method":"SNAPSHOT","path":"todos","etag":"A"}"""),
        (MessageType.Snapshot,
            """{"type":"snapshot","id":2,"status":200,"etag":"B","base":"A","patch":[{"op":"remove","path":"/0"}]}"""),
        (MessageType.Snapshot, """{"type":"snapshot","id":2,"status":200,"etag":"D","fetch":true}"""),
        (MessageType.Snapshot, """{"type":"snapshot","id":2,"status":503,"stale":true,"body":{}}"""),
        (MessageType.End, """{"type":"end","id":2,"status":403}"""),
        (MessageType.Cancel, """{"type":"cancel","id":2}"""),
        (MessageType.Sync, """{"type":"sync","id":3}"""),
        (MessageType.Error, """{"type":"error","status":400,"body":{"code":"malformed_message"}}"""),
        (MessageType.Hello, """{"type":"hello","token":"T","accept":["batch","patch","fetch"]}"""),
        (MessageType.Welcome,
            """{"type":"welcome","connection":"C","expiresInMs":5,"limits":{"maxMessageBytes":1,"maxSocketLength":2,"""
            + "\"maxCalls\":3,\"maxSubscriptions\":4,\"pingAfterMs\":5,\"deadAfterMs\":6,\"syncTimeoutMs\":7}}"),
        (MessageType.Auth, """{"type":"auth","status":200,"expiresInMs":0}"""),
        (MessageType.Ping, """{"type":"ping"}"""),
        (MessageType.Pong, """{"type":"pong"}"""),
    ];

    public static Message Read(string frame)
    {
        Assert.True(MessageReader.TryRead(Encoding.UTF8.GetBytes(frame), MaxDepth, out var message, out var fault), fault?.Cause);
        return message;
    }

    public static (Message Message, MessageFault Fault) ReadFaulty(string frame)
    {
        Assert.False(MessageReader.TryRead(Encoding.UTF8.GetBytes(frame), MaxDepth, out var message, out var fault));
        return (message, fault);
    }

    public static string Write(Message message)
    {
        var output = new ArrayBufferWriter<byte>();
        MessageWriter.Write(message, output);
        return Encoding.UTF8.GetString(output.WrittenSpan);
    }

    public static string Nest(int depth) => new string('[', depth) + new string(']', depth);
}
