using System.Text.Json.Nodes;
using Microsoft.OpenApi;
using Twinwire.Messaging;

namespace Twinwire.OpenApi;

/// <summary>Generates the AsyncAPI document of the socket side, from the OpenAPI document of the same name.</summary>
internal sealed class AsyncApiDocument(GatewayDocument openApi, IEnumerable<DeclaredEvent> events, IServiceProvider services)
{
    public async Task<JsonObject> GenerateAsync(string name, HttpRequest request)
    {
        var bodies = events.Select(declared => declared.Body).Distinct().ToDictionary(type => type, IOpenApiSchema? (_) => null);
        var api = await openApi.GenerateAsync(name, root: "/", bodies);
        var document = new AsyncApiBuilder();
        var schemas = new JsonSchemas(api);
        var servers = Prefixes.Of(services).All.ToDictionary(
            prefix => prefix, prefix => AsyncApiBuilder.Add(document.Servers, prefix, ServerAt(prefix, request)));

        ProtocolChannel.AddTo(document);
        var live = new LiveChannels(document, schemas);
        foreach (var (_, operation, facts) in GatewayOperation.In(api))
        {
            if (operation.Extensions?.ContainsKey(LiveOperations.Extension) == true)
            {
                live.Add(operation, facts, servers[facts.Prefix]);
            }
        }

        new EventChannels(document, schemas).Add(events.Select(declared => (declared, bodies[declared.Body]!)), api);
        return new()
        {
            ["asyncapi"] = "3.0.0",
            ["info"] = new JsonObject
            {
                ["title"] = api.Info.Title ?? name,
                ["version"] = api.Info.Version ?? name,
                ["description"] = api.Info.Description ?? "The socket side of this API. All channels share one WebSocket.",
            },
            ["defaultContentType"] = "application/json",
            ["servers"] = document.Servers,
            ["channels"] = document.Channels,
            ["operations"] = document.Operations,
            ["components"] = new JsonObject { ["messages"] = document.Messages, ["schemas"] = schemas.Components },
        };
    }

    private static JsonObject ServerAt(string prefix, HttpRequest request) => new()
    {
        ["host"] = request.Host.ToUriComponent(),
        ["protocol"] = request.IsHttps ? "wss" : "ws",
        ["pathname"] = request.PathBase.Add(new PathString(prefix)).ToUriComponent() is { Length: > 0 } path ? path : "/",
    };
}
