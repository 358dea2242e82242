using Microsoft.Extensions.DependencyInjection.Extensions;
using Twinwire.Messaging;

namespace Twinwire;

/// <summary>Adds an application's hooks, observers, events and exception statuses to its gateway.</summary>
public static class MessagingSetup
{
    /// <summary>Adds a class whose methods run when sockets come and go. Hooks run in the order they were added.</summary>
    public static GatewayBuilder AddHooks<THooks>(this GatewayBuilder gateway)
        where THooks : class, IConnectionHooks
    {
        ArgumentNullException.ThrowIfNull(gateway);
        gateway.Services.TryAddScoped<THooks>();
        return gateway.Add(new HookRegistration(scope => scope.GetRequiredService<THooks>()));
    }

    /// <inheritdoc cref="IConnectionHooks.OnConnectedAsync"/>
    public static GatewayBuilder OnConnected(this GatewayBuilder gateway, Func<ConnectedContext, Task> hook)
    {
        ArgumentNullException.ThrowIfNull(hook);
        return gateway.Add(new HookRegistration(_ => new DelegateHooks(hook, null)));
    }

    /// <summary>Runs after a socket has closed, unless a hook that was added earlier had refused it.</summary>
    public static GatewayBuilder OnDisconnected(this GatewayBuilder gateway, Func<DisconnectedContext, Task> hook)
    {
        ArgumentNullException.ThrowIfNull(hook);
        return gateway.Add(new HookRegistration(_ => new DelegateHooks(null, hook)));
    }

    /// <summary>Adds an observer, as a singleton.</summary>
    public static GatewayBuilder AddObserver<TObserver>(this GatewayBuilder gateway)
        where TObserver : class, IGatewayObserver
    {
        ArgumentNullException.ThrowIfNull(gateway);
        gateway.Services.TryAddSingleton<TObserver>();
        gateway.Services.AddSingleton<IGatewayObserver>(services => services.GetRequiredService<TObserver>());
        return gateway;
    }

    /// <summary>
    /// Answers an exception that an endpoint throws, of this type or one derived from it, with a problem on either wire.
    /// The nearest mapped type wins. With a 4xx the caller sees the exception's message; with a 5xx only the log does.
    /// </summary>
    /// <param name="gateway">The gateway.</param>
    /// <param name="status">From 400 to 599.</param>
    /// <param name="code">A stable name for programs, which both clients expose.</param>
    public static GatewayBuilder MapException<TException>(this GatewayBuilder gateway, int status, string code)
        where TException : Exception
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(status, 400);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(status, 599);
        ArgumentException.ThrowIfNullOrEmpty(code);
        return gateway.Add(new ExceptionMapping(typeof(TException), status, code));
    }

    /// <summary>Lists an event in the AsyncAPI document. An event can be sent whether or not it is declared.</summary>
    /// <typeparam name="TBody">The type of the body that it is sent with.</typeparam>
    /// <param name="gateway">The gateway.</param>
    /// <param name="name">The name that it is sent under.</param>
    /// <param name="summary">What it means.</param>
    public static GatewayBuilder DeclareEvent<TBody>(this GatewayBuilder gateway, string name, string? summary = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        return gateway.Add(new DeclaredEvent(name, typeof(TBody), summary));
    }

    private static GatewayBuilder Add<T>(this GatewayBuilder gateway, T registration)
        where T : class
    {
        ArgumentNullException.ThrowIfNull(gateway);
        gateway.Services.AddSingleton(registration);
        return gateway;
    }

    private sealed class DelegateHooks(Func<ConnectedContext, Task>? connected, Func<DisconnectedContext, Task>? disconnected)
        : IConnectionHooks
    {
        public Task OnConnectedAsync(ConnectedContext context) => connected?.Invoke(context) ?? Task.CompletedTask;

        public Task OnDisconnectedAsync(DisconnectedContext context) => disconnected?.Invoke(context) ?? Task.CompletedTask;
    }
}
