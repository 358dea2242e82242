using System.Security.Claims;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Authentication.JwtBearer;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;

namespace Twinwire.Support;

/// <summary>Real JWTs, checked by the real bearer handler against the server's injected clock and with no skew.</summary>
public static class Tokens
{
    private static readonly SymmetricSecurityKey Key = new(RandomNumberGenerator.GetBytes(32));

    public static void AddTo(IServiceCollection services)
    {
        services.AddAuthorization();
        services.AddAuthentication(JwtBearerDefaults.AuthenticationScheme).AddJwtBearer();
        services.AddOptions<JwtBearerOptions>(JwtBearerDefaults.AuthenticationScheme).Configure<TimeProvider>((options, time) =>
            options.TokenValidationParameters = new()
            {
                IssuerSigningKey = Key,
                ValidIssuer = "tests",
                ValidAudience = "tests",
                NameClaimType = ClaimTypes.NameIdentifier,
                LifetimeValidator = (_, expires, _, _) => expires > time.GetUtcNow().UtcDateTime,
            });
    }

    /// <summary>A different token on each call. Its expiry is cut to whole seconds.</summary>
    public static string For(string user, TimeSpan? lifetime = null, TimeProvider? time = null, string? role = null) =>
        new JsonWebTokenHandler { SetDefaultTimesOnTokenCreation = false }.CreateToken(new SecurityTokenDescriptor
        {
            Issuer = "tests",
            Audience = "tests",
            Claims =
                new Dictionary<string, object> { ["sub"] = user, ["jti"] = Guid.NewGuid().ToString(), ["role"] = role ?? "member" },
            Expires = ((time ?? TimeProvider.System).GetUtcNow() + (lifetime ?? TimeSpan.FromDays(1))).UtcDateTime,
            SigningCredentials = new SigningCredentials(Key, SecurityAlgorithms.HmacSha256),
        });
}
