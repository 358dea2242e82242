using System.Net;
using System.Text.Json;
using Swashbuckle.AspNetCore.SwaggerUI;
using Twinwire.Routing;

namespace Twinwire.OpenApi;

/// <summary>Serves Swagger UI with the plugin from <c>src/SwaggerPlugin</c>, whose files lie beside the page.</summary>
internal static class SwaggerPlugin
{
    /// <summary>
    /// Swagger UI shows a description's pictures from wherever they are. This leaves <c>connect-src</c> open, because signing in
    /// by OAuth has to reach the identity provider.
    /// </summary>
    private const string Confinement = """
        <meta name="twinwire-same-origin">
        <meta http-equiv="Content-Security-Policy" content="img-src 'self' data: blob:; media-src 'self' data: blob:">
        """;

    private static readonly EmbeddedFile Script = new("twinwire-swagger.js", "text/javascript");
    private static readonly EmbeddedFile Styles = new("twinwire-swagger.css", "text/css");

    /// <summary>Keeps a page's calls, and so its credentials, on its own origin, whatever its documents say.</summary>
    public static void Confine(SwaggerUIOptions options) => options.HeadContent = Confinement + options.HeadContent;

    /// <summary>A fresh copy of the application's settings, which its own <c>UseSwaggerUI</c> may be using too.</summary>
    public static SwaggerUIOptions CopyOptions(IServiceProvider services) =>
        services.GetRequiredService<IOptionsFactory<SwaggerUIOptions>>().Create("");

    /// <summary>Call it once all gateways have been mapped. It adds to <paramref name="options"/>.</summary>
    public static RequestDelegate BuildPage(IApplicationBuilder pipeline, SwaggerUIOptions options, RequestDelegate next)
    {
        var folders = options.RoutePrefix.Split('/', StringSplitOptions.RemoveEmptyEntries);

        // Relative to the page, so that they hold under any path base.
        var root = string.Join('/', [".", .. folders.Select(_ => "..")]);
        var prefixes = Prefixes.Of(pipeline.ApplicationServices).All.Select(prefix => $"{root}{new PathString(prefix)}/");
        var attribute = WebUtility.HtmlEncode(JsonSerializer.Serialize(prefixes));
        options.HeadContent = $"""
            <link rel="stylesheet" href="{Styles.Name}">
            <script src="{Script.Name}" data-prefixes="{attribute}" defer></script>
            {options.HeadContent}
            """;

        foreach (var file in new[] { Script, Styles })
        {
            var path = new PathString($"/{string.Join('/', [.. folders, file.Name])}");
            pipeline.MapWhen(context => IsRead(context.Request) && context.Request.Path == path, own => own.Run(file.ServeAsync));
        }

        pipeline.UseSwaggerUI(options).Run(next);
        return pipeline.Build();
    }

    private static bool IsRead(HttpRequest request) => HttpMethods.IsGet(request.Method) || HttpMethods.IsHead(request.Method);
}
