using Swashbuckle.AspNetCore.SwaggerUI;
using Twinwire.OpenApi;

namespace Twinwire;

/// <summary>For an application that serves Swagger UI itself, rather than at <see cref="GatewayOptions.SwaggerPath"/>.</summary>
public static class GatewaySwaggerUIExtensions
{
    /// <summary>
    /// Takes the place of <c>UseSwaggerUI</c>. The page gains a choice of wire, and a Watch button on live endpoints.
    /// </summary>
    public static IApplicationBuilder UseGatewaySwaggerUI(
        this IApplicationBuilder app, Action<SwaggerUIOptions>? configure = null)
    {
        ArgumentNullException.ThrowIfNull(app);
        var document = app.ApplicationServices.GetService<GatewayDocument>() ?? throw new InvalidOperationException(
            "UseGatewaySwaggerUI needs the gateway's services. Call builder.Services.AddGateway() first.");
        var options = SwaggerPlugin.CopyOptions(app.ApplicationServices);
        configure?.Invoke(options);
        options.ConfigObject.Urls ??= SwaggerPages.LinksTo(document);
        return app.Use(next =>
        {
            var page = new Lazy<RequestDelegate>(() => SwaggerPlugin.BuildPage(app.New(), options, next));
            return context => page.Value(context);
        });
    }
}
