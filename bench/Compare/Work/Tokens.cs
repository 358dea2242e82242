using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;

namespace Compare;

/// <summary>HS256 tokens. The key guards nothing, and is fixed so that the driver and the servers agree on it.</summary>
internal static class Tokens
{
    private const string Party = "bench";

    private static readonly SymmetricSecurityKey Key = new(new byte[32]);

    public static void AddTo(IServiceCollection services) =>
        services.AddAuthorization().AddAuthentication().AddJwtBearer(options =>
            options.TokenValidationParameters = new() { IssuerSigningKey = Key, ValidIssuer = Party, ValidAudience = Party });

    public static string For(string user) => new JsonWebTokenHandler().CreateToken(new SecurityTokenDescriptor
    {
        Issuer = Party,
        Audience = Party,
        Claims = new Dictionary<string, object> { ["sub"] = user },
        Expires = DateTime.UtcNow.AddDays(1),
        SigningCredentials = new SigningCredentials(Key, SecurityAlgorithms.HmacSha256),
    });
}
