using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.Cookies;
using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;

namespace Twinwire.OpenApi;

/// <summary>Gives Swagger UI its Authorize dialog, unless the application describes its security itself.</summary>
internal sealed class BearerSecurity(IOptions<AuthenticationOptions> authentication) : IDocumentFilter
{
    private const string Name = "Bearer";

    public void Apply(OpenApiDocument swaggerDoc, DocumentFilterContext context)
    {
        // A browser sends its cookies unasked.
        if (swaggerDoc.Components?.SecuritySchemes is { Count: > 0 }
            || authentication.Value.Schemes.All(scheme => scheme.HandlerType == typeof(CookieAuthenticationHandler)))
        {
            return;
        }

        var bearer = new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" };
        swaggerDoc.AddComponent<IOpenApiSecurityScheme>(Name, bearer);
        foreach (var (_, operation, _) in GatewayOperation.In(swaggerDoc).Where(each => each.Facts.IsAuthorized))
        {
            operation.Security = [new() { [new OpenApiSecuritySchemeReference(Name, swaggerDoc)] = [] }];
        }
    }
}
