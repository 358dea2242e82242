using System.Text.Json.Nodes;
using Microsoft.OpenApi;

namespace Twinwire.OpenApi;

/// <summary>Describes each live endpoint: the frame that subscribes to it, and those that answer.</summary>
internal sealed class LiveChannels(AsyncApiBuilder document, JsonSchemas schemas)
{
    public void Add(OpenApiOperation operation, GatewayOperation facts, string server)
    {
        var path = FrameFields.SchemaOf("path");
        path["pattern"] = PathPattern.Of(facts);
        var subscribe = Frames.Subscribe.Describe(("path", path));

        // AsyncAPI's own parameters belong to a channel's address, and cannot have a schema.
        subscribe["x-twinwire-path"] = facts.Path;
        subscribe["x-twinwire-parameters"] = new JsonArray([.. (operation.Parameters ?? [])
            .Where(parameter => parameter.In is ParameterLocation.Path or ParameterLocation.Query)
            .Select(Describe)]);

        var value = Frames.Value.Describe(
            ("status", AsyncApiBuilder.Reference($"components/messages/{Frames.Value.Name}/payload/properties/status")),
            ("body", JsonSchemas.AnyOf(schemas.OfBodies(operation, successes: true))));
        var channel = document.AddChannel(
            operation.OperationId!, $"{facts.Prefix}/{facts.Path}",
            new() { [Frames.Subscribe.Name] = subscribe, [Frames.Value.Name] = value });
        document.Channels[channel]!["servers"] = new JsonArray(AsyncApiBuilder.Reference($"servers/{server}"));
        string[] updates = [.. Frames.Updates.Select(frame => frame.Name)];
        document.Share(channel, updates);

        var (summary, description) = operation.WithoutNotes();
        var watch = document.AddOperation(channel, "receive", summary, channel, [Frames.Subscribe.Name]);
        var signIn = facts.IsAuthorized ? "It needs credentials: the handshake's, or a token in `hello`." : "";
        if ($"{description}\n\n{signIn}".Trim() is { Length: > 0 } text)
        {
            watch["description"] = text;
        }

        watch["reply"] = AsyncApiBuilder.Carrying(channel, [Frames.Value.Name, .. updates]);
    }

    private JsonObject Describe(IOpenApiParameter parameter)
    {
        var described = new JsonObject
        {
            ["name"] = parameter.Name,
            ["in"] = parameter.In == ParameterLocation.Path ? "path" : "query",
            ["required"] = parameter.Required,
            ["schema"] = schemas.Convert(parameter.Schema),
        };
        if (parameter.Description is { } description)
        {
            described["description"] = description;
        }

        return described;
    }
}
