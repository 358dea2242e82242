using System.Security.Claims;
using System.Text.Encodings.Web;
using Microsoft.AspNetCore.Authentication;
using Microsoft.Extensions.Options;

namespace Twinwire.JsTestServer;

/// <summary>Accepts bearer tokens of the form <c>user.expiry</c>, with the expiry in Unix milliseconds, unless revoked.</summary>
internal sealed class TestTokenHandler(
    IOptionsMonitor<AuthenticationSchemeOptions> options, ILoggerFactory loggers, UrlEncoder encoder, Probes probes)
    : AuthenticationHandler<AuthenticationSchemeOptions>(options, loggers, encoder)
{
    protected override Task<AuthenticateResult> HandleAuthenticateAsync() => Task.FromResult(Check());

    private AuthenticateResult Check()
    {
        if (Request.Headers.Authorization.ToString().Split(' ') is not ["Bearer", var token])
        {
            return AuthenticateResult.NoResult();
        }

        if (token.Split('.') is not [var user, var expiry]
            || !long.TryParse(expiry, out var expiryMs)
            || expiryMs <= TimeProvider.GetUtcNow().ToUnixTimeMilliseconds()
            || probes.Count($"revoked-{token}") > 0)
        {
            return AuthenticateResult.Fail("The token is not valid.");
        }

        var identity = new ClaimsIdentity([new(ClaimTypes.NameIdentifier, user), new(ClaimTypes.Name, user)], Scheme.Name);
        var properties = new AuthenticationProperties { ExpiresUtc = DateTimeOffset.FromUnixTimeMilliseconds(expiryMs) };
        return AuthenticateResult.Success(new(new(identity), properties, Scheme.Name));
    }
}
