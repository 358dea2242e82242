using System.Text.Json;

namespace Twinwire.Compat;

/// <summary>JSON-RPC 2.0, with one request, response or batch in each frame.</summary>
internal sealed class JsonRpcFormat(RequestMaker requests, GatewayOptions options) : RpcFormat(requests)
{
    private const string Version = "2.0";

    // Nothing is saved by putting a problem in the place of a result that is no larger.
    private const int ProblemBytes = 256;

    private static readonly RpcRequest Unidentified = new(Id: default);

    // Not part of the connection's budget: a full budget makes calls wait, among them those that would let a batch leave.
    private long _heldForBatches;

    public override void Read(ReadOnlySpan<byte> frame, WireInput input)
    {
        try
        {
            if (JsonText.IsArray(frame))
            {
                ReadBatch(frame, input);
            }
            else
            {
                ReadOne(new Members(frame), batch: null, input);
            }
        }
        catch (JsonException exception)
        {
            var place = $"line {exception.LineNumber + 1}, byte {exception.BytePositionInLine + 1}";
            Refuse(Unidentified, JsonRpcCodes.ParseError, $"The message is not valid JSON at {place}.", input);
        }
    }

    public override void Write(Message message, WireOutput output)
    {
        if (message.Type == MessageType.Cancel)
        {
            Notify(RpcName.Cancel, output, json => json.WriteId("id", message.Id));
        }
        else
        {
            base.Write(message, output);
        }
    }

    protected override void WriteRequest(MessageId id, string? method, string name, Message content, WireOutput output)
    {
        using var json = JsonText.Writer(output.StartFrame());
        json.WriteStartObject();
        json.WriteString("jsonrpc", Version);
        if (id.HasValue)
        {
            json.WriteId("id", id);
        }

        json.WriteString("method", method is null ? name : RpcName.Of(method, name));
        if (IsStructured(content.Body.Span))
        {
            json.WriteBody("params", content);
        }
        else if (!JsonText.IsNothing(content.Body.Span))
        {
            json.WriteStartArray("params");
            MessageWriter.WriteBody(content, json);
            json.WriteEndArray();
        }

        json.WriteEndObject();
    }

    protected override void WriteResponse(RpcRequest request, Message reply, WireOutput output)
    {
        if (request.Batch is not { } batch)
        {
            using var json = JsonText.Writer(output.StartFrame());
            json.WriteStartObject();
            WriteResponseMembers(request, reply, json);
            json.WriteEndObject();
            return;
        }

        if (reply.Body.Length > ProblemBytes && _heldForBatches + reply.Body.Length > options.MaxReplyBytes)
        {
            var detail = $"The answer was {reply.Status}, but responses to batches exceed {options.MaxReplyBytes} bytes.";
            reply = Failure.Reply(
                StatusCodes.Status507InsufficientStorage, "reply_too_large", detail, nameof(options.MaxReplyBytes));
        }

        var response = JsonText.ObjectOf(json => WriteResponseMembers(request, reply, json));
        batch.Add(response);
        _heldForBatches += response.Length;
        if (batch.IsComplete)
        {
            _heldForBatches -= batch.Bytes;
            batch.WriteTo(output.StartFrame());
        }
    }

    private static bool IsStructured(ReadOnlySpan<byte> value) => JsonText.IsObject(value) || JsonText.IsArray(value);

    private static void WriteResponseMembers(RpcRequest request, Message reply, Utf8JsonWriter json)
    {
        json.WriteString("jsonrpc", Version);
        json.WriteId("id", request.Id);
        if (Failure.IsSuccess(reply))
        {
            json.WriteBody("result", reply);
            return;
        }

        var failure = Failure.Of(reply);
        var ownCode = reply.Status == StatusCodes.Status400BadRequest ? request.ErrorCode : null;
        json.WriteStartObject("error");
        json.WriteNumber("code", ownCode ?? JsonRpcCodes.Of(reply.Status, failure.Code));
        json.WriteString("message", failure.Text);
        json.WriteBody("data", reply);
        json.WriteEndObject();
    }

    /// <summary>A response is never answered, not even a faulty one: two peers could go on for ever.</summary>
    private static void ReadResponse(Members response, WireInput input)
    {
        if (response.Id("id") is { HasValue: true } id)
        {
            var error = response["error"];
            var failed = !JsonText.IsNothing(error);
            input.Receive(new Message
            {
                Type = MessageType.Reply,
                Id = id,
                Status = failed ? JsonRpcCodes.StatusOf(JsonText.AsInteger(new Members(error)["code"])) : StatusCodes.Status200OK,
                Body = (failed ? error : response["result"]).ToArray(),
            });
        }
    }

    private void ReadBatch(ReadOnlySpan<byte> frame, WireInput input)
    {
        var elements = JsonText.Elements(frame);
        if (elements.Count == 0)
        {
            Refuse(Unidentified, JsonRpcCodes.InvalidRequest, "A batch must not be empty.", input);
        }
        else if (elements.Count > options.MaxCallsPerConnection)
        {
            var detail = $"A batch may have at most {options.MaxCallsPerConnection} entries.";
            RefuseBatch(detail, nameof(options.MaxCallsPerConnection), input);
        }
        else if (_heldForBatches > options.MaxReplyBytes)
        {
            RefuseBatch($"Unfinished batches already hold {options.MaxReplyBytes} bytes.", nameof(options.MaxReplyBytes), input);
        }
        else
        {
            var batch = new JsonRpcBatch();
            foreach (var element in elements)
            {
                ReadOne(new Members(frame[element]), batch, input);
            }
        }
    }

    private void RefuseBatch(string detail, string limit, WireInput input) =>
        Answer(Unidentified, Failure.Reply(StatusCodes.Status429TooManyRequests, "too_many_calls", detail, limit), input);

    private void ReadOne(Members members, JsonRpcBatch? batch, WireInput input)
    {
        if (!members.Has("method") && (members.Has("result") || members.Has("error")))
        {
            ReadResponse(members, input);
            return;
        }

        var request = new RpcRequest(members.Id("id"), batch);
        var (method, hasId) = (members.String("method"), members.Has("id"));
        var value = JsonText.IsNothing(members["params"]) ? default : members["params"];
        var fault = members.String("jsonrpc") != Version ? $"A request is an object whose \"jsonrpc\" is \"{Version}\"."
            : method is null ? "A request needs a \"method\" that is a string."
            : !value.IsEmpty && !IsStructured(value) ? "\"params\" must be an object or an array."
            : !request.Id.HasValue && !JsonText.IsNothing(members["id"]) ? "\"id\" must be null, a number or a short string."
            : null;
        if (fault is null)
        {
            Receive(hasId ? request : null, pathPrefix: null, method!, value, input);
        }
        else
        {
            Refuse(request, JsonRpcCodes.InvalidRequest, fault, input);
        }
    }
}
