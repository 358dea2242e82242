using System.Text.Json.Nodes;
using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;

namespace Twinwire.OpenApi;

/// <summary>Marks a live GET, for programs and for people, and describes what it adds to plain HTTP.</summary>
internal sealed class LiveOperations : IOperationFilter
{
    public const string Extension = "x-twinwire-snapshot";

    public void Apply(OpenApiOperation operation, OperationFilterContext context)
    {
        if (GatewayOperation.Of(context.ApiDescription) is not { } facts
            || !HttpMethods.IsGet(context.ApiDescription.HttpMethod!)
            || SnapshotOptions.Of(facts.Metadata) is not { } snapshot)
        {
            return;
        }

        var marker = new JsonObject { ["path"] = facts.Path, ["shared"] = snapshot.IsShared };
        operation.AddExtension(Extension, new JsonNodeExtension(marker));
        var frame = $$"""{"id":1,"method":"SNAPSHOT","path":"{{facts.Path}}"}""";
        var byHttp = facts.IsSocketOnly ? "" : ", or ask here for `text/event-stream`";
        operation.AddNote(
            "Live", $"To get this value again whenever it changes, send `{frame}` on the gateway's socket{byHttp}.");

        operation.Parameters ??= [];
        if (!operation.Parameters.Any(parameter => "If-None-Match".Equals(parameter.Name, StringComparison.OrdinalIgnoreCase)))
        {
            operation.Parameters.Add(new OpenApiParameter
            {
                Name = "If-None-Match",
                In = ParameterLocation.Header,
                Description = "The ETag of a value that you hold.",
                Schema = Text(),
            });
        }

        operation.Responses ??= [];
        operation.Responses.TryAdd("304", new OpenApiResponse { Description = "The value that you hold is current." });
        foreach (var (status, response) in operation.Responses)
        {
            if (status is "200" or "304" && response is OpenApiResponse tagged)
            {
                (tagged.Headers ??= new Dictionary<string, IOpenApiHeader>())
                    .TryAdd("ETag", new OpenApiHeader { Description = "A hash of the value.", Schema = Text() });
            }
        }

        if (!facts.IsSocketOnly && operation.Responses.GetValueOrDefault("200") is OpenApiResponse value)
        {
            // Swagger UI asks for the first type, and would wait for ever for the end of a stream.
            if (value.Content is not { Count: > 0 })
            {
                var anything = new OpenApiMediaType { Schema = new OpenApiSchema() };
                value.Content = new Dictionary<string, OpenApiMediaType> { ["application/json"] = anything };
            }

            value.Content.TryAdd("text/event-stream", new() { Schema = Text("Server-sent events, each with the whole value.") });
        }
    }

    private static OpenApiSchema Text(string? description = null) =>
        new() { Type = JsonSchemaType.String, Description = description };
}
