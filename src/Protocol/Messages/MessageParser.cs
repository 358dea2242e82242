using System.Text;
using System.Text.Json;

namespace Twinwire.Protocol;

/// <summary>One pass over one message. It reads on after a faulty field, so that an id further on is still found.</summary>
internal ref struct MessageParser(ReadOnlySpan<byte> frame, int maxBodyDepth)
{
    // A value in a patch lies inside an operation, inside the list of them.
    private const int PatchWrapping = 2;

    private FieldReader _field = new(frame, maxBodyDepth);
    private ReadOnlySpan<byte> _body;
    private bool _hasType;

    public Message Message { get; } = new();

    public MessageFault? Parse()
    {
        try
        {
            ReadFields();
            DecodeBody();
        }
        catch (JsonException exception)
        {
            _field.Fail(
                $"The message is not valid JSON at line {exception.LineNumber + 1}, byte {exception.BytePositionInLine + 1}.");
        }
        catch (InvalidOperationException)
        {
            _field.Fail("The message holds a string that is not valid Unicode.");
        }

        Classify();
        return _field.Fault;
    }

    private void ReadFields()
    {
        if (!_field.Json.Read() || _field.Json.TokenType != JsonTokenType.StartObject)
        {
            _field.Fail("A message must be a JSON object.");
            return;
        }

        while (_field.Json.Read() && _field.Json.TokenType == JsonTokenType.PropertyName)
        {
            var name = _field.Json.ValueSpan;
            name = _field.Json.ValueIsEscaped ? Encoding.UTF8.GetBytes(JsonStrings.Unescape(name)) : name;
            _field.Json.Read();
            if (name.SequenceEqual("body"u8))
            {
                _body = _field.ReadRaw();
            }
            else if (_field.Json.TokenType != JsonTokenType.Null)
            {
                ReadField(name);
                _field.Json.Skip();
            }
        }

        // Throws if anything follows the object.
        _field.Json.Read();
    }

    private void ReadField(ReadOnlySpan<byte> name)
    {
        var message = Message;
        switch (name.Length)
        {
            case 2 when name.SequenceEqual("id"u8):
                message.Id = _field.ReadId();
                break;
            case 4 when name.SequenceEqual("path"u8):
                message.Path = _field.ReadString("path");
                break;
            case 4 when name.SequenceEqual("type"u8):
                _hasType = true;
                message.Type = _field.IsString("type") ? WireNames.ReadType(ref _field.Json) : MessageType.Unknown;
                break;
            case 4 when name.SequenceEqual("etag"u8):
                message.ETag = _field.ReadString("etag");
                break;
            case 4 when name.SequenceEqual("base"u8):
                message.Base = _field.ReadString("base");
                break;
            case 4 when name.SequenceEqual("sync"u8):
                message.Sync = _field.ReadBoolean("sync");
                break;
            case 4 when name.SequenceEqual("name"u8):
                message.Name = _field.ReadString("name");
                break;
            case 5 when name.SequenceEqual("count"u8):
                message.Credit = _field.ReadCredit("count");
                break;
            case 5 when name.SequenceEqual("patch"u8):
                message.Patch = _field.ReadRaw(PatchWrapping).ToArray();
                break;
            case 5 when name.SequenceEqual("fetch"u8):
                message.Fetch = _field.ReadBoolean("fetch");
                break;
            case 5 when name.SequenceEqual("stale"u8):
                message.Stale = _field.ReadBoolean("stale");
                break;
            case 5 when name.SequenceEqual("retry"u8):
                message.RetryByHttp = _field.ReadString("retry") == "http";
                break;
            case 5 when name.SequenceEqual("token"u8):
                message.Token = _field.ReadString("token");
                break;
            case 6 when name.SequenceEqual("method"u8):
                message.Method = _field.IsString("method") ? WireNames.ReadMethod(ref _field.Json) : null;
                break;
            case 6 when name.SequenceEqual("status"u8):
                message.Status = (int)_field.ReadInteger("status", 100, 999);
                break;
            case 6 when name.SequenceEqual("accept"u8):
                message.Accept = _field.ReadAccept();
                break;
            case 6 when name.SequenceEqual("limits"u8):
                message.Limits = _field.ReadLimits();
                break;
            case 6 when name.SequenceEqual("stream"u8):
                message.Credit = _field.ReadCredit("stream");
                break;
            case 6 when name.SequenceEqual("params"u8):
                message.Parameters = _field.ReadPairs("params");
                break;
            case 7 when name.SequenceEqual("headers"u8):
                message.Headers = _field.ReadPairs("headers");
                break;
            case 8 when name.SequenceEqual("encoding"u8):
                message.Encoding = _field.ReadEncoding();
                break;
            case 9 when name.SequenceEqual("reconnect"u8):
                message.Reconnect = _field.ReadBoolean("reconnect");
                break;
            case 10 when name.SequenceEqual("connection"u8):
                message.Connection = _field.ReadString("connection");
                break;
            case 11 when name.SequenceEqual("expiresInMs"u8):
                message.ExpiresInMs = _field.ReadInteger("expiresInMs", 0, long.MaxValue);
                break;
        }
    }

    private void Classify()
    {
        var message = Message;
        if (!_hasType)
        {
            message.Type = message.Method switch
            {
                WireNames.SubscribeMethod => MessageType.Subscribe,
                null when message.Status != 0 => MessageType.Reply,
                _ => MessageType.Call,
            };
        }

        if (MessageRules.MissingFrom(message) is { } cause)
        {
            _field.Fail(cause);
        }
    }

    private void DecodeBody()
    {
        if (Message.Encoding == BodyEncoding.Json || _body.IsEmpty)
        {
            Message.Body = _body.ToArray();
        }
        else if (Bodies.TryDecode(_body, Message.Encoding, out var bytes))
        {
            Message.Body = bytes;
        }
        else
        {
            _field.Fail("\"body\" must be a string in the given \"encoding\".");
        }
    }
}
