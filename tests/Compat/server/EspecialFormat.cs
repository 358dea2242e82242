using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using Twinwire.Protocol;

namespace Twinwire.CompatServer;

public sealed class EspecialFormat : WireFormat
{
    // Deeper than MaxJsonDepth, so that it is the gateway that refuses a deep body, under the call's id.
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web) { MaxDepth = 256 };

    public override bool SharesEvents => true;

    public override void Read(ReadOnlySpan<byte> frame, WireInput input)
    {
        var request = JsonSerializer.Deserialize<Request>(frame, Json) ?? throw new JsonException();
        var call = new Message { Type = MessageType.Call, Body = TextOf(request.Data).ToArray() };
        call.Id = MessageId.TryParse(TextOf(request.Id), out var id) ? id : default;
        if (request.Route is null)
        {
            input.Refuse(call, "A request needs a \"route\".");
        }
        else if (request.Route == "auth")
        {
            var token = request.Data.ValueKind == JsonValueKind.String ? request.Data.Deserialize<string>() : null;
            input.Receive(new Message { Type = MessageType.Auth, Id = id, Token = token });
        }
        else
        {
            (call.Method, call.Path) = request.Route.Split(' ', 2) is [var method, var path]
                ? (method, path)
                : ("POST", request.Route);
            input.Receive(call);
        }
    }

    public override void Write(Message message, WireOutput output)
    {
        if (message.Type is not (MessageType.Reply or MessageType.Auth or MessageType.Event or MessageType.Error))
        {
            return;
        }

        // The client hands a frame to whatever listens for its "_rid": a call's id, or an event's name.
        using var json = new Utf8JsonWriter(output.StartFrame());
        json.WriteStartObject();
        json.WritePropertyName("_rid");
        json.WriteRawValue(message.Id.HasValue ? message.Id.ToString() : JsonSerializer.Serialize(message.Name ?? "error"));
        json.WriteNumber("status", message.Status < 300 ? 0 : message.Status);
        json.WriteString("message", message.Status < 300 ? "Success" : "Failure");
        json.WritePropertyName("data");
        MessageWriter.WriteBody(message, json);
        json.WriteEndObject();
    }

    private static ReadOnlySpan<byte> TextOf(JsonElement value) =>
        value.ValueKind == JsonValueKind.Undefined ? default : JsonMarshal.GetRawUtf8Value(value);

    private sealed record Request([property: JsonPropertyName("_rid")] JsonElement Id, string? Route, JsonElement Data);
}
