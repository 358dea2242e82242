using System.Security.Claims;
using Microsoft.AspNetCore.DataProtection;
using Twinwire.Support;

namespace Twinwire.DeployedApp;

/// <summary>Real cookies and real JWTs, for whoever asks.</summary>
internal static class SignIn
{
    private const string Cookies = "Cookies";

    public static void AddTo(IServiceCollection services)
    {
        Tokens.AddTo(services);
        services.AddDataProtection().UseEphemeralDataProtectionProvider();
        services.AddAuthentication(Cookies).AddCookie(Cookies, cookie =>
        {
            cookie.ForwardChallenge = "Bearer";
            cookie.ForwardDefaultSelector = context => context.Request.Headers.Authorization.Count > 0 ? "Bearer" : null;
        });
    }

    public static void Map(IEndpointRouteBuilder app)
    {
        app.MapGet("/token/{user}", (string user) => Tokens.For(user));
        app.MapGet("/cookie/{user}", (string user) => Results.SignIn(
            new(new ClaimsIdentity([new(ClaimTypes.NameIdentifier, user)], Cookies)), authenticationScheme: Cookies));
    }
}
