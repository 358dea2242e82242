using System.Security.Claims;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace Twinwire.Testing;

/// <summary>
/// Wraps the application's authentication, and answers for a test user under whichever scheme is asked. A scheme of our own
/// would not do: policies and endpoints may name theirs.
/// </summary>
internal sealed class TestAuthentication(
    [FromKeyedServices(TestAuthentication.Wrapped)] IAuthenticationService real,
    IAuthenticationSchemeProvider schemes,
    TestUsers users) : IAuthenticationService
{
    private const string Wrapped = "Twinwire.Testing";

    public static void AddTo(IServiceCollection services)
    {
        if (services.Any(service => service.ServiceType == typeof(TestUsers)))
        {
            return;
        }

        services.AddAuthenticationCore();
        var real = services.Last(service => service.ServiceType == typeof(IAuthenticationService) && !service.IsKeyedService);
        services.Add(new(real.ServiceType, Wrapped, (provider, _) => Create(real, provider), real.Lifetime));
        services.Add(new(real.ServiceType, typeof(TestAuthentication), real.Lifetime));
        services.AddSingleton<TestUsers>();
        services.AddSingleton<IStartupFilter, TestUserStartup>();
    }

    public async Task<AuthenticateResult> AuthenticateAsync(HttpContext context, string? scheme) =>
        await users.FindAsync(context) is { } user
            ? AuthenticateResult.Success(new AuthenticationTicket(user, scheme ?? user.Identity?.AuthenticationType ?? Wrapped))
            : await HasNoSchemesAsync() ? AuthenticateResult.NoResult() : await real.AuthenticateAsync(context, scheme);

    public async Task ChallengeAsync(HttpContext context, string? scheme, AuthenticationProperties? properties)
    {
        if (await IsOursToAnswerAsync(context, scheme, schemes.GetDefaultChallengeSchemeAsync))
        {
            context.Response.StatusCode = StatusCodes.Status401Unauthorized;
            return;
        }

        await real.ChallengeAsync(context, scheme, properties);
    }

    public async Task ForbidAsync(HttpContext context, string? scheme, AuthenticationProperties? properties)
    {
        if (await IsOursToAnswerAsync(context, scheme, schemes.GetDefaultForbidSchemeAsync))
        {
            context.Response.StatusCode = StatusCodes.Status403Forbidden;
            return;
        }

        await real.ForbidAsync(context, scheme, properties);
    }

    public Task SignInAsync(
        HttpContext context, string? scheme, ClaimsPrincipal principal, AuthenticationProperties? properties) =>
        real.SignInAsync(context, scheme, principal, properties);

    public Task SignOutAsync(HttpContext context, string? scheme, AuthenticationProperties? properties) =>
        real.SignOutAsync(context, scheme, properties);

    private static object Create(ServiceDescriptor service, IServiceProvider provider) =>
        service.ImplementationInstance
        ?? service.ImplementationFactory?.Invoke(provider)
        ?? ActivatorUtilities.CreateInstance(provider, service.ImplementationType!);

    /// <summary>Whether there is no scheme to refuse a request with, for a reason that is no fault of the application.</summary>
    private async Task<bool> IsOursToAnswerAsync(
        HttpContext context, string? scheme, Func<Task<AuthenticationScheme?>> byDefault) =>
        await (scheme is null ? byDefault() : schemes.GetSchemeAsync(scheme)) is null
        && (users.Knows(context) || await HasNoSchemesAsync());

    private async Task<bool> HasNoSchemesAsync() => !(await schemes.GetAllSchemesAsync()).Any();
}
