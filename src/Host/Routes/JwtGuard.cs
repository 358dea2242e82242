using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.JwtBearer;
using Microsoft.AspNetCore.Cors.Infrastructure;

namespace Twinwire.Host;

/// <summary>Where the configuration asks for it, keeps requests without a valid JWT from the upstreams.</summary>
internal static class JwtGuard
{
    private const string Scheme = JwtBearerDefaults.AuthenticationScheme;

    private static readonly TimeSpan ClockSkew = TimeSpan.FromSeconds(5);

    public static void AddTo(IServiceCollection services, ServerSettings server)
    {
        if (server.Jwt is not { } jwt)
        {
            return;
        }

        // AddAuthentication would bring data protection, which writes keys to the user's home folder.
        services.AddAuthenticationCore(options => options.DefaultScheme = Scheme).AddWebEncoders();
        services.AddSingleton<IPostConfigureOptions<JwtBearerOptions>, JwtBearerPostConfigureOptions>();
        new AuthenticationBuilder(services).AddScheme<JwtBearerOptions, JwtBearerHandler>(Scheme, configureOptions: null);
        services.AddOptions<JwtBearerOptions>(Scheme).Configure<TimeProvider>((options, time) =>
        {
            (options.Authority, options.RequireHttpsMetadata) = (jwt.Authority?.AbsoluteUri, jwt.Authority?.IsLoopback != true);
            options.MapInboundClaims = false;
            options.TokenValidationParameters = new()
            {
                IssuerSigningKey = jwt.Key,
                ValidIssuer = jwt.Issuer,
                ValidateIssuer = jwt.Issuer is not null || jwt.Authority is not null,
                ValidAudience = jwt.Audience,
                ValidateAudience = jwt.Audience is not null,
                LifetimeValidator = (notBefore, expires, _, _) => time.GetUtcNow().UtcDateTime is var now
                    && now < expires && !(notBefore > now + ClockSkew),
            };
        });
    }

    public static void Use(WebApplication app, ServerSettings server)
    {
        if (server.Jwt is not null)
        {
            app.UseAuthentication().Use((context, next) => MayPass(context) ? next(context) : context.ChallengeAsync());
        }
    }

    private static bool MayPass(HttpContext context)
    {
        var request = context.Request;

        // A browser puts no credentials on a preflight.
        var isPreflight = HttpMethods.IsOptions(request.Method)
            && request.Headers.ContainsKey(CorsConstants.AccessControlRequestMethod);
        var hasToken = request.Headers.Authorization.ToString().StartsWith($"{Scheme} ", StringComparison.OrdinalIgnoreCase);
        return context.User.Identity?.IsAuthenticated == true
            || context.GetEndpoint()?.Metadata.GetMetadata<Route>() is not { } route
            || ((route.IsAnonymous || isPreflight) && !hasToken);
    }
}
