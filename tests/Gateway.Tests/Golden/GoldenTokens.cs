using System.Globalization;
using System.Security.Claims;
using System.Text.Encodings.Web;
using Microsoft.AspNetCore.Authentication;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace Twinwire.Tests.Golden;

/// <summary>Accepts tokens that can stand in a file: a user's name, a dot, and the milliseconds that are left.</summary>
internal sealed class GoldenTokens(IOptionsMonitor<AuthenticationSchemeOptions> options, ILoggerFactory logs, UrlEncoder encoder)
    : AuthenticationHandler<AuthenticationSchemeOptions>(options, logs, encoder)
{
    protected override Task<AuthenticateResult> HandleAuthenticateAsync() =>
        Task.FromResult(Request.Headers.Authorization.ToString().Split(' ', '.') switch
        {
            [""] => AuthenticateResult.NoResult(),
            ["Bearer", var user, var left] => AuthenticateResult.Success(new(
                new ClaimsPrincipal(new ClaimsIdentity([new(ClaimTypes.Name, user)], Scheme.Name)),
                new() { ExpiresUtc = TimeProvider.GetUtcNow().AddMilliseconds(int.Parse(left, CultureInfo.InvariantCulture)) },
                Scheme.Name)),
            _ => AuthenticateResult.Fail("The token is forged."),
        });
}
