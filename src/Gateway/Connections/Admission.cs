using System.Net.WebSockets;
using Twinwire.Dispatch;
using Twinwire.Messaging;
using Twinwire.Problems;
using Twinwire.Protocol;

namespace Twinwire.Connections;

/// <summary>
/// Decides whether a socket may stay: the cap on anonymous ones, then the application's hooks. Both need the token, which
/// comes in a greeting that a client may never send, so they run at its first request or after a wait.
/// </summary>
internal sealed class Admission(Connection connection, ConnectionServices services, CancellationToken linkLost)
{
    private const int TryAgainLater = 1013;

    private static readonly TimeSpan WaitForAnyClient = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan WaitForPromisedHello = TimeSpan.FromSeconds(10);
    private static readonly Task<HookVerdict> Unopposed = Task.FromResult(new HookVerdict(0, [], null));

    private readonly Lock _lock = new();
    private ITimer? _waiting;
    private Task<HookVerdict>? _verdict;
    private Task? _welcomed;

    public bool HasBegun => Volatile.Read(ref _verdict) is not null;

    /// <summary>Completes when requests may run, or the socket is closing. Asking for it ends the wait for a greeting.</summary>
    public Task Decided => _welcomed ?? Begin();

    private Peer Peer => connection.Peer;

    public void Open(bool promisedHello, TimeSpan? welcomeAfter)
    {
        lock (_lock)
        {
            // With nothing to decide, a client that only listens hears events from its first moment.
            var isAwaited = promisedHello || welcomeAfter is not null;
            if (!isAwaited && !Peer.OwesSignIn && TryAdmitWithoutHooks())
            {
                _verdict = Unopposed;
            }
            else if (!Peer.OwesSignIn)
            {
                var wait = promisedHello ? WaitForPromisedHello : welcomeAfter ?? WaitForAnyClient;
                TimerCallback over = welcomeAfter is null ? _ => BeginIfWaiting() : _ => WelcomeIfWaiting();
                _waiting = services.Time.CreateTimer(over, null, wait, Timeout.InfiniteTimeSpan);
            }
        }
    }

    /// <summary>Stops the wait without deciding: a token has come and is being checked, or the socket has closed.</summary>
    public void StopWaiting()
    {
        lock (_lock)
        {
            _waiting?.Dispose();
            _waiting = null;
        }
    }

    /// <summary>Does not hold up the reader, so that a hook can call the client and get its reply.</summary>
    public void WelcomeWhenDecided(Func<Message> welcome)
    {
        _welcomed = SendAsync();

        async Task SendAsync()
        {
            if ((await Begin()).Welcome is { } body)
            {
                await services.Messaging.Directory.Reachable;
                connection.Outbox.Send(welcome() with { Body = body });
            }
        }
    }

    public async Task FinishAsync(int code, string reason)
    {
        StopWaiting();
        if (_verdict is not null && (await _verdict).Accepted is > 0 and var accepted)
        {
            await CleanContext.Run(() => services.Hooks.DisconnectedAsync(connection.Present(), accepted, code, reason));
        }
    }

    private void BeginIfWaiting()
    {
        lock (_lock)
        {
            _ = _waiting is null ? null : Begin();
        }
    }

    private void WelcomeIfWaiting()
    {
        lock (_lock)
        {
            if (_waiting is not null)
            {
                WelcomeWhenDecided(connection.Greeter.Welcome);
            }
        }
    }

    private Task<HookVerdict> Begin()
    {
        if (Volatile.Read(ref _verdict) is { } begun)
        {
            return begun;
        }

        lock (_lock)
        {
            StopWaiting();
            return _verdict ??= TryAdmitWithoutHooks() ? Unopposed : CleanContext.Run(DecideAsync);
        }
    }

    private bool TryAdmitWithoutHooks()
    {
        if (services.Hooks.Any || !services.Messaging.Directory.TryAdd(Peer))
        {
            return false;
        }

        services.Messaging.Directory.Admit(Peer);
        return true;
    }

    private async Task<HookVerdict> DecideAsync()
    {
        if (!services.Messaging.Directory.TryAdd(Peer))
        {
            connection.TurnAway(KnownProblems.TooManyAnonymous(services.Options.MaxAnonymousConnections), TryAgainLater);
            return default;
        }

        using var timeout = new CancellationTokenSource(services.Options.DeadAfter, services.Time);
        using var overdue = timeout.Token.Register(Fail);
        using var aborted = CancellationTokenSource.CreateLinkedTokenSource(timeout.Token, linkLost);
        var verdict = await services.Hooks.ConnectedAsync(connection.Present(), aborted.Token);
        if (verdict.Welcome is not null)
        {
            services.Messaging.Directory.Admit(Peer);
        }
        else if (verdict.Refusal is { } reason)
        {
            connection.TurnAway(KnownProblems.ConnectionRefused(reason), CloseCodes.ConnectionRefused);
        }
        else
        {
            Fail();
        }

        return verdict;

        void Fail() => connection.Close((int)WebSocketCloseStatus.InternalServerError, "A connected hook failed.");
    }
}
