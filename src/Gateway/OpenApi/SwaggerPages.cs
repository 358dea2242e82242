using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Routing.Patterns;
using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.Swagger;
using Swashbuckle.AspNetCore.SwaggerUI;

namespace Twinwire.OpenApi;

/// <summary>
/// Serves Swagger UI and the gateway's document. They are one catch-all endpoint, so that the application's own middleware and
/// routes at the same addresses answer first.
/// </summary>
internal sealed partial class SwaggerPages(IServiceProvider services, bool applicationHasSwagger)
{
    private const string DocumentFile = "/swagger.json";

    private readonly GatewayDocument _document = services.GetRequiredService<GatewayDocument>();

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
                file?.EndsWith(DocumentFile, StringComparison.OrdinalIgnoreCase) == true
                    ? WriteDocumentAsync(context, file[..^DocumentFile.Length])
                    : ui.Value(context))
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
        @"^(|index\.(html|js|css)|swagger-ui[\w.-]*|favicon-\d+x\d+\.png|oauth2-redirect\.(html|js)|[^/]+/swagger\.json)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex OwnFiles();

    private RequestDelegate BuildUi(IApplicationBuilder pipeline, string path)
    {
        // A fresh copy with the application's settings, which its own UseSwaggerUI may be using too.
        var options = services.GetRequiredService<IOptionsFactory<SwaggerUIOptions>>().Create("");
        options.RoutePrefix = path;
        options.ConfigObject.Urls ??=
            _document.Names.Select(name => new UrlDescriptor { Name = name, Url = Uri.EscapeDataString(name) + DocumentFile });
        pipeline.UseSwaggerUI(options).Run(Results.NotFound().ExecuteAsync);
        return pipeline.Build();
    }

    private async Task WriteDocumentAsync(HttpContext context, string name)
    {
        if (!_document.Names.Contains(name))
        {
            context.Response.StatusCode = StatusCodes.Status404NotFound;
            return;
        }

        var root = context.Request.PathBase.HasValue ? context.Request.PathBase.ToUriComponent() : "/";
        var document = await _document.GenerateAsync(name, root);
        var version = services.GetRequiredService<IOptions<SwaggerOptions>>().Value.OpenApiVersion;
        var json = await document.SerializeAsJsonAsync(version, context.RequestAborted);
        await Results.Text(json, "application/json; charset=utf-8").ExecuteAsync(context);
    }

    private sealed class OwnFile : IRouteConstraint
    {
        public bool Match(
            HttpContext? httpContext, IRouter? route, string routeKey, RouteValueDictionary values,
            RouteDirection routeDirection) =>
            OwnFiles().IsMatch(values[routeKey] as string ?? "");
    }
}
