using System.Text.Json;

namespace Twinwire.Compat;

/// <summary>
/// What formats of named requests, responses and notifications have in common: how names are read, and the reserved ones that
/// sign in, subscribe and cancel. A subclass supplies the frames.
/// </summary>
internal abstract class RpcFormat(RequestMaker requests) : WireFormat
{
    private readonly RpcLedger _ledger = new();

    public sealed override bool SharesEvents => true;

    public override void Write(Message message, WireOutput output)
    {
        switch (message.Type)
        {
            case MessageType.Reply or MessageType.Auth when _ledger.Take(message.Id) is { } request:
                WriteResponse(request, message, output);
                break;
            case MessageType.Snapshot when _ledger.IsSubscribed(message.Id):
            case MessageType.End when _ledger.EndSubscription(message.Id):
                WriteUpdate(message, output);
                break;
            case MessageType.Call:
                WriteRequest(message.Id, message.Method!, message.Path!, message, output);
                break;
            case MessageType.Event:
                WriteRequest(default, HttpMethods.Post, message.Name!, message, output);
                break;
            case MessageType.Progress when _ledger.Find(message.Id) is { } request:
                Notify("rpc.progress", output, json =>
                {
                    json.WriteId("id", request.Id);
                    json.WriteBody("body", message);
                });
                break;
            case MessageType.Error or MessageType.Auth when !Failure.IsSuccess(message):
                WriteRequest(default, method: null, "rpc.error", message, output);
                break;
        }
    }

    protected abstract void WriteResponse(RpcRequest request, Message reply, WireOutput output);

    /// <summary>Without an id it is a notification, and without a method its name is a reserved one.</summary>
    protected abstract void WriteRequest(MessageId id, string? method, string name, Message content, WireOutput output);

    protected void Notify(string reservedName, WireOutput output, Action<Utf8JsonWriter> writeMembers) =>
        WriteRequest(default, method: null, reservedName, new Message { Body = JsonText.ObjectOf(writeMembers) }, output);

    /// <summary>Takes a request, or a notification if <paramref name="request"/> is null.</summary>
    protected void Receive(RpcRequest? request, string? pathPrefix, string name, ReadOnlySpan<byte> value, WireInput input)
    {
        if (pathPrefix is null && RpcName.IsReserved(name))
        {
            ReceiveReserved(request, name, value, input);
            return;
        }

        var (method, path) = RpcName.Parse(name);
        var id = method == RequestMaker.Snapshot ? _ledger.AddSubscription(request) : _ledger.Add(request);
        path = pathPrefix is null ? path : $"{pathPrefix.TrimEnd('/')}/{path.TrimStart('/')}";
        input.Receive(requests.Make(id, method, path, value));
    }

    protected void Refuse(RpcRequest? request, int errorCode, string cause, WireInput input)
    {
        var id = request is { } owed ? _ledger.Add(owed with { ErrorCode = errorCode }) : default;
        input.Refuse(new Message { Type = MessageType.Call, Id = id }, cause);
    }

    protected void Answer(RpcRequest? request, Message reply, WireInput input)
    {
        if (request is not null)
        {
            input.Answer(reply with { Id = _ledger.Add(request) });
        }
    }

    private static Message Result<T>(T value) =>
        new() { Type = MessageType.Reply, Status = StatusCodes.Status200OK, Body = JsonSerializer.SerializeToUtf8Bytes(value) };

    /// <summary>The one argument of a reserved method may come by name, by position or bare.</summary>
    private static ReadOnlySpan<byte> Argument(string name, ReadOnlySpan<byte> value) =>
        JsonText.IsObject(value) ? new Members(value)[name] : JsonText.Elements(value) is [var only] ? value[only] : default;

    private void ReceiveReserved(RpcRequest? request, string name, ReadOnlySpan<byte> value, WireInput input)
    {
        switch (name)
        {
            case "rpc.auth" when JsonText.AsString(Argument("token", value)) is { Length: > 0 } token:
                input.Receive(new Message { Type = MessageType.Auth, Id = _ledger.Add(request), Token = token });
                break;
            case "rpc.auth":
                Refuse(request, JsonRpcCodes.InvalidParams, "rpc.auth needs a \"token\".", input);
                break;
            case "rpc.unsubscribe" when JsonText.AsInteger(Argument("subscription", value)) is { } number:
                Answer(request, Result(Unsubscribe(number, input)), input);
                break;
            case "rpc.unsubscribe":
                Refuse(request, JsonRpcCodes.InvalidParams, "rpc.unsubscribe needs the number of a \"subscription\".", input);
                break;
            case RpcName.Cancel when MessageId.TryParse(Argument("id", value), out var id):
                Answer(request, Result(Cancel(id, input)), input);
                break;
            case RpcName.Cancel:
                Refuse(request, JsonRpcCodes.InvalidParams, $"{RpcName.Cancel} needs the \"id\" of a request.", input);
                break;
            default:
                Refuse(request, JsonRpcCodes.MethodNotFound, "The server has no such reserved method.", input);
                break;
        }
    }

    private bool Unsubscribe(long number, WireInput input)
    {
        if (_ledger.Unsubscribe(number) is not { } id)
        {
            return false;
        }

        input.Receive(new Message { Type = MessageType.Cancel, Id = id });
        return true;
    }

    /// <summary>
    /// The gateway does not answer a cancelled call, but here every request is owed a response. A reply that is already under
    /// way gets there first, so a call that did finish is not said to be cancelled.
    /// </summary>
    private bool Cancel(MessageId clientId, WireInput input)
    {
        if (_ledger.Withdraw(clientId) is not { } id)
        {
            return false;
        }

        input.Receive(new Message { Type = MessageType.Cancel, Id = id });
        input.Answer(
            Failure.Reply(StatusCodes.Status499ClientClosedRequest, "cancelled", "The call was cancelled.") with { Id = id });
        return true;
    }

    /// <summary>A subscription's request is answered by its first message, so that a refusal is an ordinary error.</summary>
    private void WriteUpdate(Message update, WireOutput output)
    {
        var number = RpcLedger.NumberOf(update.Id);
        if (_ledger.Take(update.Id) is { } request)
        {
            var isRefused = update.Type == MessageType.End && !Failure.IsSuccess(update);
            WriteResponse(request, isRefused ? update : Result(number), output);
            if (isRefused)
            {
                return;
            }
        }

        Notify(update.Type == MessageType.End ? "rpc.end" : "rpc.snapshot", output, json =>
        {
            json.WriteNumber("subscription", number);
            json.WriteNumber("status", update.Status);
            json.WriteBoolean("stale", update.Stale);
            json.WriteBody("body", update);
        });
    }
}
