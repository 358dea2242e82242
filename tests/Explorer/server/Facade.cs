using System.Security.Claims;
using Swashbuckle.AspNetCore.SwaggerUI;

namespace Twinwire.ExplorerServer;

/// <summary>A gateway at the root whose documents come from elsewhere, as in the <c>twinwire</c> command.</summary>
internal static class Facade
{
    private const string Swagger2 = """
        {"swagger":"2.0","info":{"title":"Old","version":"1"},"basePath":"/v1","security":[{"key":[]}],
         "securityDefinitions":{"key":{"type":"apiKey","in":"header","name":"Authorization"}},
         "paths":{"/pets/{id}":{"get":{"x-twinwire-snapshot":true,"responses":{"200":{"description":"A pet"}},
           "parameters":[{"name":"id","in":"path","required":true,"type":"string"}]}}}}
        """;

    private const string OpenApi31 = """
        openapi: 3.1.0
        info: { title: New, version: "1" }
        servers: [{ url: /v1 }]
        security: [{ key: [] }]
        components: { securitySchemes: { key: { type: apiKey, in: header, name: Authorization } } }
        paths:
          /cats/{id}:
            parameters: [{ name: id, in: path, required: true, schema: { type: string } }]
            get: { x-twinwire-snapshot: {}, responses: { "200": { description: A pet } } }
        """;

    public static WebApplication Build()
    {
        var builder = Hosts.CreateBuilder();
        builder.Services.AddGateway(options => options.SwaggerPath = "/_gateway/swagger");
        builder.Services.Configure<SwaggerUIOptions>(ui =>
        {
            ui.SwaggerEndpoint("../old.json", "2.0");
            ui.SwaggerEndpoint("../new.yaml", "3.1");
        });

        var app = builder.Build();
        app.MapGet("/_gateway/old.json", () => Results.Text(Swagger2, "application/json"));
        app.MapGet("/_gateway/new.yaml", () => Results.Text(OpenApi31, "application/yaml"));
        app.MapGateway("/").On("{**path}")
            .Get((string path, ClaimsPrincipal user) => $"{path} for {user.Identity?.Name}").Snapshot();
        return app;
    }
}
