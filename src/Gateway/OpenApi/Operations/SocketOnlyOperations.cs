using System.Text.Json.Nodes;
using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;

namespace Twinwire.OpenApi;

/// <summary>Marks an operation that HTTP cannot reach. The Swagger UI plugin sends it on the socket.</summary>
internal sealed class SocketOnlyOperations : IOperationFilter
{
    public const string Extension = "x-twinwire-socket-only";

    public void Apply(OpenApiOperation operation, OperationFilterContext context)
    {
        if (GatewayOperation.Of(context.ApiDescription) is not { IsSocketOnly: true } facts)
        {
            return;
        }

        operation.AddExtension(Extension, new JsonNodeExtension(JsonValue.Create(true)));
        var body = operation.RequestBody is null ? "" : ",\"body\":…";
        var frame = $$"""{"id":1,"method":"{{context.ApiDescription.HttpMethod}}","path":"{{facts.Path}}"{{body}}}""";
        operation.AddNote(
            "Socket only",
            $"This needs the caller's connection, so send `{frame}` on the gateway's socket. "
            + "Over HTTP it answers 400 `socket_required` without running.");
    }
}
