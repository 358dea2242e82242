using System.Security.Claims;
using System.Text.Encodings.Web;
using Microsoft.AspNetCore.Authentication;
using Microsoft.Extensions.Options;

namespace Twinwire.ExplorerServer;

internal static class Hosts
{
    public static WebApplicationBuilder CreateBuilder()
    {
        var builder = WebApplication.CreateBuilder(["--hostBuilder:reloadConfigOnChange=false", "--environment=Production"]);
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        builder.Logging.ClearProviders().AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace)
            .SetMinimumLevel(LogLevel.Error);
        builder.Services.AddAuthorization().AddAuthentication().AddScheme<AuthenticationSchemeOptions, NameTokens>("Name", null);
        return builder;
    }

    /// <summary>A bearer token is its user's name, except for <c>bad</c>.</summary>
    private sealed class NameTokens(
        IOptionsMonitor<AuthenticationSchemeOptions> options, ILoggerFactory loggers, UrlEncoder encoder)
        : AuthenticationHandler<AuthenticationSchemeOptions>(options, loggers, encoder)
    {
        protected override Task<AuthenticateResult> HandleAuthenticateAsync() =>
            Task.FromResult(Request.Headers.Authorization.ToString().Split(' ') switch
            {
                ["Bearer", "bad"] => AuthenticateResult.Fail("The token is not valid."),
                ["Bearer", var name] => AuthenticateResult.Success(
                    new(new(new ClaimsIdentity([new(ClaimTypes.Name, name)], Scheme.Name)), Scheme.Name)),
                _ => AuthenticateResult.NoResult(),
            });
    }
}
