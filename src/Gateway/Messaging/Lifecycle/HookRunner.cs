using Twinwire.Diagnostics;

namespace Twinwire.Messaging;

/// <summary>One registered hook, and how to get it from a scope.</summary>
internal sealed record HookRegistration(Func<IServiceProvider, IConnectionHooks> Resolve);

/// <summary>What the connected hooks made of a socket.</summary>
/// <param name="Accepted">How many of them, from the first, accepted it.</param>
/// <param name="Welcome">The body of its welcome, or null if it was not admitted.</param>
/// <param name="Refusal">The reason for the client, if a hook refused rather than failed.</param>
internal readonly record struct HookVerdict(int Accepted, byte[]? Welcome, string? Refusal);

/// <summary>
/// Runs connected hooks in the order of registration, and disconnected ones in reverse, as with nested resources.
/// </summary>
internal sealed class HookRunner(
    IEnumerable<HookRegistration> registrations, IServiceScopeFactory scopes, Observers observers, ILogger<HookRunner> logger)
{
    private readonly HookRegistration[] _hooks = [.. registrations];

    public bool Any => _hooks.Length > 0;

    public async Task<HookVerdict> ConnectedAsync(GatewayConnection connection, CancellationToken aborted)
    {
        var accepted = 0;
        try
        {
            await using var scope = scopes.CreateAsyncScope();
            var context = new ConnectedContext(connection, scope.ServiceProvider, aborted);
            for (; accepted < _hooks.Length; accepted++)
            {
                await _hooks[accepted].Resolve(scope.ServiceProvider).OnConnectedAsync(context);
                if (context.Refusal is not null)
                {
                    return new HookVerdict(accepted, null, context.Refusal);
                }
            }

            return new HookVerdict(accepted, connection.Peer.Services.Serialize(context.Welcome), null);
        }
        catch (Exception exception)
        {
            if (exception is not OperationCanceledException || !aborted.IsCancellationRequested)
            {
                Report(connection, exception);
            }

            return new HookVerdict(accepted, null, null);
        }
    }

    public async Task DisconnectedAsync(GatewayConnection connection, int accepted, int code, string reason)
    {
        foreach (var hook in _hooks.Take(accepted).Reverse())
        {
            try
            {
                await using var scope = scopes.CreateAsyncScope();
                await hook.Resolve(scope.ServiceProvider)
                    .OnDisconnectedAsync(new(connection, scope.ServiceProvider, code, reason));
            }
            catch (Exception exception)
            {
                Report(connection, exception);
            }
        }
    }

    private void Report(GatewayConnection connection, Exception exception)
    {
        logger.HookFailed(connection.Id, exception);
        observers.Error(connection, exception);
    }
}
