using System.Collections.Concurrent;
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

    /// <summary>Its server and its picture are at another origin, which is this same server under another name.</summary>
    private static string Stray(int? port) => $$"""
        openapi: 3.1.0
        info: { title: Stray, version: "1", description: "![logo](http://localhost:{{port}}/logo.png)" }
        servers: [{ url: "http://localhost:{{port}}" }]
        security: [{ key: [] }]
        components: { securitySchemes: { key: { type: http, scheme: bearer } } }
        paths:
          /dogs:
            get: { x-twinwire-snapshot: {}, responses: { "200": { description: Dogs } } }
        """;

    public static WebApplication Build()
    {
        var builder = Hosts.CreateBuilder();
        builder.Services.AddGateway(options => options.SwaggerPath = "/_gateway/swagger");
        builder.Services.Configure<SwaggerUIOptions>(ui =>
        {
            ui.SwaggerEndpoint("../old.json", "2.0");
            ui.SwaggerEndpoint("../new.yaml", "3.1");
            ui.SwaggerEndpoint("../stray.yaml", "Stray");
        });

        var app = builder.Build();
        var strays = new ConcurrentQueue<string>();
        app.Use((context, next) =>
        {
            if (context.Request.Host.Host == "localhost")
            {
                strays.Enqueue($"{context.Request.Method} {context.Request.Path}");
            }

            return next(context);
        });
        app.MapGet("/_gateway/strays", strays.ToArray);
        app.MapGet("/_gateway/stray.yaml", (HttpRequest request) => Results.Text(Stray(request.Host.Port), "application/yaml"));
        app.MapGet("/_gateway/old.json", () => Results.Text(Swagger2, "application/json"));
        app.MapGet("/_gateway/new.yaml", () => Results.Text(OpenApi31, "application/yaml"));
        app.MapGateway("/").On("{**path}")
            .Get((string path, ClaimsPrincipal user) => $"{path} for {user.Identity?.Name}").Snapshot();
        return app;
    }
}
