using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Routing.Patterns;
using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.Swagger;
using Swashbuckle.AspNetCore.SwaggerUI;

namespace Twinwire.OpenApi;

/// <summary>
/// Serves Swagger UI and the gateway's documents. They are one catch-all endpoint, so that the application's own middleware and
/// routes at the same addresses answer first.
/// </summary>
internal sealed partial class SwaggerPages(IServiceProvider services, bool applicationHasSwagger)
{
    private const string OpenApiFile = "swagger.json";

    // It is never embedded in HTML, and people read it.
    private static readonly JsonSerializerOptions Readable =
        new() { WriteIndented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private readonly GatewayDocument _document = services.GetRequiredService<GatewayDocument>();

    public static IEnumerable<UrlDescriptor> LinksTo(GatewayDocument document) =>
        document.Names.Select(name => new UrlDescriptor { Name = name, Url = $"{Uri.EscapeDataString(name)}/{OpenApiFile}" });

    public void MapOn(IEndpointRouteBuilder routes)
    {
        if (services.GetRequiredService<IOptions<GatewayOptions>>().Value.SwaggerPath?.Trim('/') is not { } path)
        {
            return;
        }

        var ui = new Lazy<RequestDelegate>(() => BuildUi(routes.CreateApplicationBuilder(), path));

        // Static files are not served where an endpoint matches, so it matches no more than it has.
        var pattern = RoutePatternFactory.Parse($"{path}/{{**file}}", defaults: null, new { file = new OwnFile() });
        var pages = routes.MapGroup("")
            .Map(pattern, (HttpContext context, string? file) =>
                file?.Split('/') is [var name, var kind] ? WriteDocumentAsync(context, name, kind) : ui.Value(context))
            .WithMetadata(new HttpMethodMetadata([HttpMethods.Get, HttpMethods.Head]))
            .WithDisplayName("Twinwire Swagger UI")
            .WithOrder(applicationHasSwagger ? 1 : 0)
            .ExcludeFromDescription();

        // The application's own Swagger middleware may count on a fallback policy, which this would lift for these addresses.
        if (!applicationHasSwagger)
        {
            pages.AllowAnonymous();
        }
    }

    [GeneratedRegex(
        @"^(|index\.(html|js|css)|swagger-ui[\w.-]*|favicon-\d+x\d+\.png|oauth2-redirect\.(html|js)"
        + @"|twinwire-swagger\.(js|css)|[^/]+/(swagger|asyncapi)\.json)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex OwnFiles();

    private RequestDelegate BuildUi(IApplicationBuilder pipeline, string path)
    {
        var options = SwaggerPlugin.CopyOptions(services);
        options.RoutePrefix = path;
        options.ConfigObject.Urls ??= LinksTo(_document);
        SwaggerPlugin.Confine(options);
        return SwaggerPlugin.BuildPage(pipeline, options, Results.NotFound().ExecuteAsync);
    }

    private async Task WriteDocumentAsync(HttpContext context, string name, string file)
    {
        if (!_document.Names.Contains(name))
        {
            context.Response.StatusCode = StatusCodes.Status404NotFound;
            return;
        }

        var json = file.Equals(OpenApiFile, StringComparison.OrdinalIgnoreCase)
            ? await OpenApiAsync(context, name)
            : (await services.GetRequiredService<AsyncApiDocument>().GenerateAsync(name, context.Request)).ToJsonString(Readable);
        await Results.Text(json, "application/json; charset=utf-8").ExecuteAsync(context);
    }

    private async Task<string> OpenApiAsync(HttpContext context, string name)
    {
        var root = context.Request.PathBase.HasValue ? context.Request.PathBase.ToUriComponent() : "/";
        var document = await _document.GenerateAsync(name, root);
        var version = services.GetRequiredService<IOptions<SwaggerOptions>>().Value.OpenApiVersion;
        return await document.SerializeAsJsonAsync(version, context.RequestAborted);
    }

    private sealed class OwnFile : IRouteConstraint
    {
        public bool Match(
            HttpContext? httpContext, IRouter? route, string routeKey, RouteValueDictionary values,
            RouteDirection routeDirection) =>
            OwnFiles().IsMatch(values[routeKey] as string ?? "");
    }
}
