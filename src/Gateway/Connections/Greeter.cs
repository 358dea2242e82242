using System.Net.WebSockets;
using Twinwire.Problems;
using Twinwire.Protocol;

namespace Twinwire.Connections;

/// <summary>Answers <c>hello</c> and <c>auth</c>, and keeps a connection to one identity.</summary>
internal sealed class Greeter(Connection connection, ConnectionServices services)
{
    // The checks are exempt from rate limits, so the socket must not be a way to guess tokens.
    private const int MaxRefusals = 5;
    private const int MaxParameterLength = 4096;

    // Checking a token may mean asking another server, so it counts as several reads.
    private const int ReadsPerCheck = 10;

    private int _refusals;
    private bool _greeted;

    /// <summary>Returns a problem only if the message itself is at fault; what is wrong with a token is answered here.</summary>
    public async Task<Problem?> HelloAsync(Message hello)
    {
        if (_greeted)
        {
            return KnownProblems.Malformed("\"hello\" may be sent only once. Send \"auth\" to renew a token.");
        }

        if (hello.Parameters?.Sum(pair => pair.Key.Length + pair.Value.Length + 1) > MaxParameterLength)
        {
            connection.TurnAway(
                KnownProblems.Malformed($"\"params\" may hold at most {MaxParameterLength} characters."),
                CloseCodes.ConnectionRefused);
            return null;
        }

        _greeted = true;
        connection.Peer.Parameters = hello.Parameters;
        connection.Accept(hello.Accept);
        if (hello.Token is { Length: > 0 } token && await AdoptAsync(token) is { } problem)
        {
            var isRefused = problem == KnownProblems.TokenRefused;
            connection.TurnAway(
                problem, isRefused ? CloseCodes.CredentialsRefused : (int)WebSocketCloseStatus.InternalServerError);
            return null;
        }

        connection.Admission.WelcomeWhenDecided(Welcome);
        return null;
    }

    public Message Welcome() =>
        new() { Type = MessageType.Welcome, Connection = connection.Id, Limits = services.Limits, ExpiresInMs = TimeLeft() };

    /// <inheritdoc cref="HelloAsync"/>
    public async Task<Problem?> AuthAsync(Message auth)
    {
        if (auth.Token is not { Length: > 0 } token)
        {
            return KnownProblems.Malformed("\"auth\" needs a \"token\". To sign out, open a new socket.");
        }

        await connection.WaitToRereadAsync(ReadsPerCheck + connection.Subscriptions.All.Length);
        var problem = await AdoptAsync(token);
        await connection.Admission.Decided;
        connection.Outbox.Send(problem?.ToMessage(MessageType.Auth, auth.Id)
            ?? new Message { Type = MessageType.Auth, Id = auth.Id, Status = StatusCodes.Status200OK, ExpiresInMs = TimeLeft() });
        if (problem == KnownProblems.TokenRefused && ++_refusals == MaxRefusals)
        {
            connection.Close(CloseCodes.CredentialsRefused, problem.Detail!);
        }

        return null;
    }

    private async Task<Problem?> AdoptAsync(string token)
    {
        connection.Admission.StopWaiting();
        if (services.Rules.CheckToken(token) is { } unusable)
        {
            return unusable;
        }

        var origin = connection.Origin.WithToken(token);
        var (next, problem) = await services.Probe.AskAsync(origin, token);
        if (next is null)
        {
            return problem;
        }

        // Until admission nothing has been done in anybody's name, so the first token may name anyone.
        if (connection.Admission.HasBegun && !connection.Peer.Identity.MayBecome(next))
        {
            connection.Close(CloseCodes.IdentityChanged, "The token is another user's.");
            return null;
        }

        services.Messaging.Directory.Identify(connection.Peer, next);
        connection.Subscriptions.Renew(origin);
        return null;
    }

    private long? TimeLeft() =>
        connection.Peer.Identity.Expires - services.Time.GetUtcNow() is { } left
            ? Math.Max((long)left.TotalMilliseconds, 0)
            : null;
}
