using System.Collections.Concurrent;
using System.Security.Claims;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;

namespace Twinwire.Testing;

/// <summary>The users that tests have chosen for one server, each behind a random bearer token.</summary>
internal sealed class TestUsers(IOptions<GatewayOptions> gateway)
{
    private readonly ConcurrentDictionary<string, ClaimsPrincipal> _byHeader = new(StringComparer.Ordinal);

    /// <summary>Returns the user's token.</summary>
    public string Add(string user, IEnumerable<string> roles)
    {
        ArgumentException.ThrowIfNullOrEmpty(user);
        Claim[] claims =
        [
            new(ClaimTypes.NameIdentifier, user), new("sub", user), new(ClaimTypes.Name, user),
            .. roles.Select(role => new Claim(ClaimTypes.Role, role)),
        ];
        var principal = new ClaimsPrincipal(new ClaimsIdentity(claims, "Test"));
        return IdOf(principal) == user ? Add(principal) : throw new ArgumentException(
            $"The application's GatewayOptions.UserId does not find the id '{user}' in the usual claims. "
            + "Pass a ClaimsPrincipal with the claims that it reads.",
            nameof(user));
    }

    /// <inheritdoc cref="Add(string, IEnumerable{string})"/>
    public string Add(ClaimsPrincipal user)
    {
        if (user.Identity?.IsAuthenticated != true)
        {
            throw new ArgumentException(
                "The user is not authenticated. Give its identity a type, as in new ClaimsIdentity(claims, \"Test\").",
                nameof(user));
        }

        var token = $"test-user-{RandomNumberGenerator.GetHexString(32)}";
        _byHeader[$"Bearer {token}"] = Copy(user);
        return token;
    }

    public bool Knows(HttpContext context) => _byHeader.ContainsKey(context.Request.Headers.Authorization.ToString());

    /// <summary>Gets the request's test user, if it has one, after the application's claims transformation.</summary>
    public async Task<ClaimsPrincipal?> FindAsync(HttpContext context) =>
        _byHeader.TryGetValue(context.Request.Headers.Authorization.ToString(), out var user)
            ? await context.RequestServices.GetRequiredService<IClaimsTransformation>().TransformAsync(Copy(user))
            : null;

    // Applications add claims to the principal that they are given, which must not show in the next request.
    private static ClaimsPrincipal Copy(ClaimsPrincipal user) => new(user.Identities.Select(identity => identity.Clone()));

    private string? IdOf(ClaimsPrincipal user)
    {
        try
        {
            return gateway.Value.UserId(user);
        }
        catch (Exception cause) when (cause is NullReferenceException or InvalidOperationException)
        {
            // It takes a claim of its own for granted.
            return null;
        }
    }
}
