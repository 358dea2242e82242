using System.Security.Claims;
using Microsoft.AspNetCore.Mvc.Testing;
using Microsoft.AspNetCore.TestHost;
using Microsoft.Extensions.DependencyInjection;
using Twinwire.Testing;

namespace Twinwire;

/// <summary>Connects clients to an application that runs in memory.</summary>
public static class GatewayTestingExtensions
{
    private static readonly TimeSpan ConnectLimit = TimeSpan.FromSeconds(30);

    /// <summary>
    /// Gets a factory whose application also accepts the users that tests choose, under any of its authentication schemes or
    /// without one. Requests from anybody else are authenticated as they always are.
    /// </summary>
    public static WebApplicationFactory<TEntryPoint> WithTestUsers<TEntryPoint>(this WebApplicationFactory<TEntryPoint> factory)
        where TEntryPoint : class
    {
        ArgumentNullException.ThrowIfNull(factory);
        return factory.WithWebHostBuilder(host => host.ConfigureTestServices(TestAuthentication.AddTo));
    }

    /// <summary>Makes a client whose socket and HTTP requests go to the application in memory. It can be used at once.</summary>
    /// <param name="factory">The application. For a user, it must come from <see cref="WithTestUsers"/>.</param>
    /// <param name="user">The user's id and name. Without one the client is anonymous, or has a real token.</param>
    /// <param name="roles">The user's roles.</param>
    /// <param name="prefix">The path that was given to <c>MapGateway</c>.</param>
    /// <param name="configure">Changes the client's options, which start with the application's JSON settings.</param>
    public static GatewayClient CreateGatewayClient<TEntryPoint>(
        this WebApplicationFactory<TEntryPoint> factory,
        string? user = null,
        IEnumerable<string>? roles = null,
        string prefix = "/api",
        Action<GatewayClientOptions>? configure = null)
        where TEntryPoint : class
    {
        ArgumentNullException.ThrowIfNull(factory);
        if (user is null && roles is not null)
        {
            throw new ArgumentException("Roles need a user. Give an id as well.", nameof(roles));
        }

        return Create(factory, user is null ? null : UsersOf(factory).Add(user, roles ?? []), prefix, configure);
    }

    /// <summary>Makes a client for a user with claims of your choice.</summary>
    /// <param name="factory">The application, from <see cref="WithTestUsers"/>.</param>
    /// <param name="user">The user, whose identity must have an authentication type.</param>
    /// <param name="prefix">The path that was given to <c>MapGateway</c>.</param>
    /// <param name="configure">Changes the client's options, which start with the application's JSON settings.</param>
    public static GatewayClient CreateGatewayClient<TEntryPoint>(
        this WebApplicationFactory<TEntryPoint> factory,
        ClaimsPrincipal user,
        string prefix = "/api",
        Action<GatewayClientOptions>? configure = null)
        where TEntryPoint : class
    {
        ArgumentNullException.ThrowIfNull(factory);
        ArgumentNullException.ThrowIfNull(user);
        return Create(factory, UsersOf(factory).Add(user), prefix, configure);
    }

    /// <summary>Waits until the socket is open, so that events and calls from the server reach the client.</summary>
    /// <exception cref="GatewayException">The client has stopped connecting. This is its reason.</exception>
    /// <exception cref="TimeoutException">The socket has not opened within 30 seconds.</exception>
    public static async Task WaitUntilConnectedAsync(this GatewayClient client, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(client);
        var outcome = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        using var listening = client.OnState((state, error) => _ = state switch
        {
            ConnectionState.Connected => outcome.TrySetResult(),
            ConnectionState.Closed => outcome.TrySetException(
                error ?? (Exception)new ObjectDisposedException(nameof(GatewayClient))),
            _ => false,
        });
        await outcome.Task.WaitAsync(ConnectLimit, cancellationToken).ConfigureAwait(false);
    }

    private static TestUsers UsersOf<TEntryPoint>(WebApplicationFactory<TEntryPoint> factory)
        where TEntryPoint : class =>
        factory.Services.GetService<TestUsers>() ?? throw new InvalidOperationException(
            "This application does not accept test users. Use the factory that WithTestUsers() returns.");

    private static GatewayClient Create<TEntryPoint>(
        WebApplicationFactory<TEntryPoint> factory, string? token, string prefix, Action<GatewayClientOptions>? configure)
        where TEntryPoint : class
    {
        ArgumentNullException.ThrowIfNull(prefix);
        var options = InMemoryWires.OptionsFor(factory.Server, factory.ClientOptions.HandleCookies);
        configure?.Invoke(options);
        if (token is not null)
        {
            options.Token = options.Token is null
                ? _ => new(token)
                : throw new ArgumentException("A client has a test user or a Token, not both.", nameof(configure));
        }

        return new GatewayClient(new Uri(factory.ClientOptions.BaseAddress, prefix), options);
    }
}
