namespace Twinwire.Compat;

/// <summary>The format of the npm package <c>transaction-manager</c>: commands, their responses and errors, and events.</summary>
internal sealed class TransactionManagerFormat(RequestMaker requests) : RpcFormat(requests)
{
    public override void Read(ReadOnlySpan<byte> frame, WireInput input)
    {
        var members = new Members(frame);
        var (type, id) = (members.String("type"), members.Id("transId"));
        var prefix = members.String("namespace");
        RpcRequest? request = type == "cmd" && id.HasValue ? new(id) : null;
        if (type is "response" or "error")
        {
            var status = type == "response" ? StatusCodes.Status200OK : StatusCodes.Status500InternalServerError;
            input.Receive(new Message { Type = MessageType.Reply, Id = id, Status = status, Body = members["data"].ToArray() });
        }
        else if (request is null && type != "event")
        {
            input.Refuse(new Message(), "A message is an event, or a cmd, response or error with a \"transId\".");
        }
        else if (members.String("name") is not { } name || (prefix is null && !JsonText.IsNothing(members["namespace"])))
        {
            Refuse(request, JsonRpcCodes.InvalidRequest, "\"name\", and \"namespace\" if it is there, must be strings.", input);
        }
        else
        {
            Receive(request, prefix is "" ? null : prefix, name, members["data"], input);
        }
    }

    protected override void WriteResponse(RpcRequest request, Message reply, WireOutput output)
    {
        using var json = JsonText.Writer(output.StartFrame());
        json.WriteStartObject();
        json.WriteString("type", Failure.IsSuccess(reply) ? "response" : "error");
        json.WriteId("transId", request.Id);
        json.WriteBody("data", reply);
        json.WriteEndObject();
    }

    protected override void WriteRequest(MessageId id, string? method, string name, Message content, WireOutput output)
    {
        using var json = JsonText.Writer(output.StartFrame());
        json.WriteStartObject();
        json.WriteString("type", id.HasValue ? "cmd" : "event");
        if (id.HasValue)
        {
            json.WriteId("transId", id);
        }

        if (name.LastIndexOf('/') is > 0 and var slash && slash < name.Length - 1)
        {
            json.WriteString("namespace", name[..slash]);
            name = name[(slash + 1)..];
        }

        json.WriteString("name", method is null ? name : RpcName.Of(method, name));
        json.WriteBody("data", content);
        json.WriteEndObject();
    }
}
