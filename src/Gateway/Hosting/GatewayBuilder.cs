using Microsoft.Extensions.DependencyInjection.Extensions;
using Twinwire.Messaging;

namespace Twinwire;

/// <summary>
/// What <c>AddGateway</c> returns. It takes an application's hooks, observers, events and exception statuses, and other packages
/// attach to it.
/// </summary>
public sealed class GatewayBuilder
{
    internal GatewayBuilder(IServiceCollection services) => Services = services;

    /// <summary>The application's services.</summary>
    public IServiceCollection Services { get; }

    /// <summary>Adds a class whose methods run when sockets come and go. Hooks run in the order they were added.</summary>
    public GatewayBuilder AddHooks<THooks>()
        where THooks : class, IConnectionHooks
    {
        Services.TryAddScoped<THooks>();
        return Add(new HookRegistration(scope => scope.GetRequiredService<THooks>()));
    }

    /// <inheritdoc cref="IConnectionHooks.OnConnectedAsync"/>
    public GatewayBuilder OnConnected(Func<ConnectedContext, Task> hook)
    {
        ArgumentNullException.ThrowIfNull(hook);
        return Add(new HookRegistration(_ => new DelegateHooks(hook, null)));
    }

    /// <summary>Runs after a socket has closed, unless a hook that was added earlier had refused it.</summary>
    public GatewayBuilder OnDisconnected(Func<DisconnectedContext, Task> hook)
    {
        ArgumentNullException.ThrowIfNull(hook);
        return Add(new HookRegistration(_ => new DelegateHooks(null, hook)));
    }

    /// <summary>Adds an observer, as a singleton.</summary>
    public GatewayBuilder AddObserver<TObserver>()
        where TObserver : class, IGatewayObserver
    {
        Services.TryAddSingleton<TObserver>();
        Services.AddSingleton<IGatewayObserver>(services => services.GetRequiredService<TObserver>());
        return this;
    }

    /// <summary>
    /// Answers an exception that an endpoint throws, of this type or one derived from it, with a problem on either wire.
    /// The nearest mapped type wins. With a 4xx the caller sees the exception's message; with a 5xx only the log does.
    /// </summary>
    /// <param name="status">From 400 to 599.</param>
    /// <param name="code">A stable name for programs, which both clients expose.</param>
    public GatewayBuilder MapException<TException>(int status, string code)
        where TException : Exception
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(status, 400);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(status, 599);
        ArgumentException.ThrowIfNullOrEmpty(code);
        return Add(new ExceptionMapping(typeof(TException), status, code));
    }

    /// <summary>Lists an event in the AsyncAPI document. An event can be sent whether or not it is declared.</summary>
    /// <typeparam name="TBody">The type of the body that it is sent with.</typeparam>
    /// <param name="name">The name that it is sent under.</param>
    /// <param name="summary">What it means.</param>
    public GatewayBuilder DeclareEvent<TBody>(string name, string? summary = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        return Add(new DeclaredEvent(name, typeof(TBody), summary));
    }

    private GatewayBuilder Add<T>(T registration)
        where T : class
    {
        Services.AddSingleton(registration);
        return this;
    }

    private sealed class DelegateHooks(Func<ConnectedContext, Task>? connected, Func<DisconnectedContext, Task>? disconnected)
        : IConnectionHooks
    {
        public Task OnConnectedAsync(ConnectedContext context) => connected?.Invoke(context) ?? Task.CompletedTask;

        public Task OnDisconnectedAsync(DisconnectedContext context) => disconnected?.Invoke(context) ?? Task.CompletedTask;
    }
}
