using System.Text;
using System.Text.Json;

namespace Twinwire.Protocol;

/// <summary>One pass over one message. It reads on after a faulty field, so that an id further on is still found.</summary>
internal ref struct MessageParser(ReadOnlySpan<byte> frame, int maxBodyDepth)
{
    /// <summary>The reader does not recurse, so depth is checked where the fault can be named.</summary>
    public static readonly JsonReaderOptions AnyDepth = new() { MaxDepth = int.MaxValue };

    private const int MaxIdBytes = 128;

    // A value in a patch lies inside an operation, inside the list of them.
    private const int PatchWrapping = 2;

    private readonly ReadOnlySpan<byte> _frame = frame;
    private Utf8JsonReader _json = new(frame, AnyDepth);
    private ReadOnlySpan<byte> _body;
    private MessageFault? _fault;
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
            Fail($"The message is not valid JSON at line {exception.LineNumber + 1}, byte {exception.BytePositionInLine + 1}.");
        }
        catch (InvalidOperationException)
        {
            Fail("The message holds a string that is not valid Unicode.");
        }

        Classify();
        return _fault;
    }

    private void ReadFields()
    {
        if (!_json.Read() || _json.TokenType != JsonTokenType.StartObject)
        {
            Fail("A message must be a JSON object.");
            return;
        }

        while (_json.Read() && _json.TokenType == JsonTokenType.PropertyName)
        {
            var name = _json.ValueIsEscaped ? Encoding.UTF8.GetBytes(JsonStrings.Unescape(_json.ValueSpan)) : _json.ValueSpan;
            _json.Read();
            if (name.SequenceEqual("body"u8))
            {
                _body = ReadRaw();
            }
            else if (_json.TokenType != JsonTokenType.Null)
            {
                ReadField(name);
                _json.Skip();
            }
        }

        // Throws if anything follows the object.
        _json.Read();
    }

    private void ReadField(ReadOnlySpan<byte> name)
    {
        var message = Message;
        switch (name.Length)
        {
            case 2 when name.SequenceEqual("id"u8):
                message.Id = ReadId();
                break;
            case 4 when name.SequenceEqual("path"u8):
                message.Path = ReadString("path");
                break;
            case 4 when name.SequenceEqual("type"u8):
                _hasType = true;
                message.Type = IsString("type") ? WireNames.ReadType(ref _json) : MessageType.Unknown;
                break;
            case 4 when name.SequenceEqual("etag"u8):
                message.ETag = ReadString("etag");
                break;
            case 4 when name.SequenceEqual("base"u8):
                message.Base = ReadString("base");
                break;
            case 4 when name.SequenceEqual("sync"u8):
                message.Sync = ReadBoolean("sync");
                break;
            case 5 when name.SequenceEqual("patch"u8):
                message.Patch = ReadRaw(PatchWrapping).ToArray();
                break;
            case 5 when name.SequenceEqual("fetch"u8):
                message.Fetch = ReadBoolean("fetch");
                break;
            case 5 when name.SequenceEqual("stale"u8):
                message.Stale = ReadBoolean("stale");
                break;
            case 5 when name.SequenceEqual("retry"u8):
                message.RetryByHttp = ReadString("retry") == "http";
                break;
            case 5 when name.SequenceEqual("token"u8):
                message.Token = ReadString("token");
                break;
            case 6 when name.SequenceEqual("method"u8):
                message.Method = IsString("method") ? WireNames.ReadMethod(ref _json) : null;
                break;
            case 6 when name.SequenceEqual("status"u8):
                message.Status = (int)ReadInteger("status", 100, 999);
                break;
            case 6 when name.SequenceEqual("accept"u8):
                message.Accept = ReadAccept();
                break;
            case 6 when name.SequenceEqual("limits"u8):
                message.Limits = ReadLimits();
                break;
            case 7 when name.SequenceEqual("headers"u8):
                message.Headers = ReadPairs("headers");
                break;
            case 8 when name.SequenceEqual("encoding"u8):
                message.Encoding = ReadEncoding();
                break;
            case 10 when name.SequenceEqual("connection"u8):
                message.Connection = ReadString("connection");
                break;
            case 11 when name.SequenceEqual("expiresInMs"u8):
                message.ExpiresInMs = ReadInteger("expiresInMs", 0, long.MaxValue);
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

        switch (message.Type)
        {
            case MessageType.Call when message.Method is null:
                Fail("A message needs a \"method\" and a \"path\", or a \"type\".");
                break;
            case MessageType.Call or MessageType.Subscribe when message.Path is null:
                Fail("A request needs a \"path\".");
                break;
            case MessageType.Subscribe or MessageType.Reply or MessageType.Cancel or MessageType.Sync when !message.Id.HasValue:
                Fail("This kind of message needs an \"id\".");
                break;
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
            Fail("\"body\" must be a string in the given \"encoding\".");
        }
    }

    private ReadOnlySpan<byte> ReadRaw(int wrapping = 0)
    {
        var start = (int)_json.TokenStartIndex;
        var depth = 0;
        do
        {
            if (_json.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray)
            {
                if (++depth - wrapping > maxBodyDepth)
                {
                    _fault ??= new MessageFault($"The body nests deeper than {maxBodyDepth} levels.", TooDeep: true);
                }
            }
            else if (_json.TokenType is JsonTokenType.EndObject or JsonTokenType.EndArray)
            {
                depth--;
            }
        }
        while (depth > 0 && _json.Read());

        return _frame[start..(int)_json.BytesConsumed];
    }

    private MessageId ReadId()
    {
        var isNumber = _json.TokenType == JsonTokenType.Number;
        if ((!isNumber && _json.TokenType != JsonTokenType.String) || _json.ValueSpan.Length > MaxIdBytes)
        {
            Fail($"\"id\" must be a number or a string of at most {MaxIdBytes} bytes.");
            return default;
        }

        // "-0" is the one integer that would not come back as sent.
        return isNumber && !_json.ValueSpan.SequenceEqual("-0"u8) && _json.TryGetInt64(out var number)
            ? new MessageId(number)
            : new MessageId(Encoding.UTF8.GetString(ReadRaw()));
    }

    private List<KeyValuePair<string, string>>? ReadPairs(string field)
    {
        const string Expected = "an object whose values are strings";
        if (!Is(_json.TokenType == JsonTokenType.StartObject, field, Expected))
        {
            return null;
        }

        var pairs = new List<KeyValuePair<string, string>>();
        while (_json.Read() && _json.TokenType == JsonTokenType.PropertyName)
        {
            var name = IsUnicode(field) ? _json.GetString()! : "";
            _json.Read();
            if (Is(_json.TokenType == JsonTokenType.String, field, Expected) && IsUnicode(field))
            {
                pairs.Add(new(name, _json.GetString()!));
            }

            _json.Skip();
        }

        return pairs;
    }

    private Capabilities ReadAccept()
    {
        var accepted = Capabilities.None;
        if (Is(_json.TokenType == JsonTokenType.StartArray, "accept", "an array of strings"))
        {
            while (_json.Read() && _json.TokenType != JsonTokenType.EndArray)
            {
                var offered = _json.TokenType == JsonTokenType.String ? JsonStrings.Unescape(_json.ValueSpan) : null;
                foreach (var (value, name) in WireNames.Accepted)
                {
                    accepted |= offered == name ? value : 0;
                }

                _json.Skip();
            }
        }

        return accepted;
    }

    private ConnectionLimits? ReadLimits()
    {
        try
        {
            // Skipped after a fault, so that a frame that repeats the field costs one exception.
            return _fault is null ? JsonSerializer.Deserialize(ref _json, ProtocolJson.Default.ConnectionLimits) : null;
        }
        catch (JsonException)
        {
            Fail("\"limits\" must be an object whose values are whole numbers.");
            return null;
        }
    }

    private BodyEncoding ReadEncoding()
    {
        var name = ReadString("encoding");
        Is(name is "text" or "base64", "encoding", "\"text\" or \"base64\"");
        return name == "base64" ? BodyEncoding.Base64 : BodyEncoding.Text;
    }

    private long ReadInteger(string field, long least, long most)
    {
        long value = 0;
        var fits = _json.TokenType == JsonTokenType.Number && _json.TryGetInt64(out value) && value >= least && value <= most;
        return fits || Is(false, field, $"a whole number from {least} to {most}") ? value : least;
    }

    private bool ReadBoolean(string field) =>
        Is(_json.TokenType is JsonTokenType.True or JsonTokenType.False, field, "true or false") && _json.GetBoolean();

    private string? ReadString(string field) => IsString(field) ? _json.GetString() : null;

    private bool IsString(string field) => Is(_json.TokenType == JsonTokenType.String, field, "a string") && IsUnicode(field);

    private bool IsUnicode(string field) =>
        Is(!_json.ValueIsEscaped || !JsonStrings.HasHalfAPair(_json.ValueSpan), field, "valid Unicode");

    private bool Is(bool condition, string field, string expected)
    {
        if (!condition && _fault is null)
        {
            Fail($"\"{field}\" must be {expected}.");
        }

        return condition;
    }

    private void Fail(string cause) => _fault ??= new MessageFault(cause);
}
