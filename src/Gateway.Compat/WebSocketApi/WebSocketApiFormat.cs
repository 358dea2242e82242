using System.Buffers;

namespace Twinwire.Compat;

/// <summary>The socket of the npm package <c>websocketapi</c>, whose client sends only its auth key until greeted.</summary>
internal sealed class WebSocketApiFormat(RequestMaker requests, TimeSpan authKeyWait) : WireFormat
{
    private bool _hasSentKey;
    private bool _isGreeted;

    public override TimeSpan? WelcomeAfter => authKeyWait;

    public override bool SharesEvents => _isGreeted;

    public override void Read(ReadOnlySpan<byte> frame, WireInput input)
    {
        var members = new Members(frame);
        var id = members.Id("id");
        if (members.String("event") == "auth")
        {
            var token = JsonText.IsNothing(members["key"]) ? null : JsonText.AsText(members["key"]);
            input.Receive(new Message { Type = _hasSentKey ? MessageType.Auth : MessageType.Hello, Token = token });
            _hasSentKey = true;
        }
        else if (!members.Has("method") && !members.Has("name"))
        {
            input.Receive(ReadReply(id, members));
        }
        else if (!id.HasValue || members.String("method") is not { } method || members.String("name") is not { } name)
        {
            input.Refuse(new() { Type = MessageType.Call, Id = id }, "A request needs an \"id\", a \"name\" and a \"method\".");
        }
        else if (method == RequestMaker.Snapshot && IsSet(members["unregister"]))
        {
            input.Receive(new Message { Type = MessageType.Cancel, Id = id });
        }
        else
        {
            input.Receive(requests.Make(id, method, name, members["body"]));
        }
    }

    public override void Write(Message message, WireOutput output)
    {
        switch (message)
        {
            case { Type: MessageType.Welcome }:
                Greet(output);
                break;
            case { Type: MessageType.Error, Status: StatusCodes.Status401Unauthorized or StatusCodes.Status403Forbidden }
                when !_isGreeted:
                output.StartFrame().Write(WebSocketApiFrames.AuthFailed);
                break;
            case { Type: MessageType.Error or MessageType.Auth } when !Failure.IsSuccess(message):
                WebSocketApiFrames.WriteReply(message, output.StartFrame());
                break;
            case { Type: MessageType.Call }:
                WebSocketApiFrames.WriteRequest(message.Id, message.Method!, message.Path!, message, StartFrame(output));
                break;
            case { Type: MessageType.Event }:
                WebSocketApiFrames.WriteRequest(
                    WebSocketApiFrames.Nobody, HttpMethods.Post, message.Name!, message, StartFrame(output));
                break;
            case { Type: MessageType.Snapshot, Status: StatusCodes.Status304NotModified }:
                break;
            case { Type: MessageType.Snapshot, Status: StatusCodes.Status404NotFound }:
                WebSocketApiFrames.WriteValue(message with { Body = default }, StartFrame(output));
                break;

            // These two may pass. A client that is not told to unregister asks again on its next socket, with a new key.
            case { Type: MessageType.End, Status: not (StatusCodes.Status401Unauthorized or >= 500) }:
                WebSocketApiFrames.WriteValue(message, StartFrame(output));
                break;
            case { Type: MessageType.Reply or MessageType.Snapshot or MessageType.End }:
                WebSocketApiFrames.WriteReply(message, StartFrame(output));
                break;
        }
    }

    private static bool IsSet(ReadOnlySpan<byte> flag) => !JsonText.IsNothing(flag) && !flag.SequenceEqual("false"u8);

    private static Message ReadReply(MessageId id, Members reply)
    {
        var failed = IsSet(reply["error"]);
        var status = JsonText.AsInteger(reply["status"]) is >= 200 and < 600 and var given ? (int)given : StatusCodes.Status200OK;
        return new Message
        {
            Type = MessageType.Reply,
            Id = id,
            Status = failed && status < StatusCodes.Status400BadRequest ? StatusCodes.Status500InternalServerError : status,
            Body = reply[failed ? "error" : "body"].ToArray(),
        };
    }

    /// <summary>A connected hook may send ahead of the welcome, which a client ignores until it is greeted.</summary>
    private IBufferWriter<byte> StartFrame(WireOutput output)
    {
        Greet(output);
        return output.StartFrame();
    }

    private void Greet(WireOutput output)
    {
        if (!_isGreeted)
        {
            _isGreeted = true;
            output.StartFrame().Write(WebSocketApiFrames.Greeting);
        }
    }
}
