using System.Net.WebSockets;
using Twinwire.Problems;
using Twinwire.Protocol;

namespace Twinwire.Connections;

/// <summary>Answers <c>hello</c> and <c>auth</c>, and keeps a connection to one identity.</summary>
internal sealed class Greeter(Connection connection, ConnectionServices services, ClientIdentity identity)
{
    // The checks are exempt from rate limits, so the socket must not be a way to guess tokens.
    private const int MaxRefusals = 5;

    private int _refusals;
    private bool _greeted;

    public ClientIdentity Identity { get; private set; } = identity;

    /// <param name="hello">The message.</param>
    /// <param name="isFirst">Whether nothing has run on this connection yet, so that the token may name anyone.</param>
    public async ValueTask HelloAsync(Message hello, bool isFirst)
    {
        if (_greeted)
        {
            connection.Refuse(hello, KnownProblems.Malformed("\"hello\" may be sent only once. Send \"auth\" to renew a token."));
            return;
        }

        _greeted = true;
        if (hello.Token is { Length: > 0 } token && await AdoptAsync(token, isFirst) is { } problem)
        {
            connection.Refuse(hello, problem);
            connection.Close(
                problem.Status == StatusCodes.Status401Unauthorized ? CloseCodes.CredentialsRefused : (int)WebSocketCloseStatus.InternalServerError,
                problem.Detail!);
            return;
        }

        connection.Accept(hello.Accept);
        connection.Outbox.Send(
            new Message { Type = MessageType.Welcome, Connection = connection.Id, Limits = services.Limits, ExpiresInMs = TimeLeft() });
    }

    public async ValueTask AuthAsync(Message auth)
    {
        var problem = auth.Token is { Length: > 0 } token
            ? await AdoptAsync(token, mayBeAnyone: false)
            : KnownProblems.Malformed("\"auth\" needs a \"token\". To sign out, open a new socket.");
        connection.Outbox.Send(problem?.ToMessage(MessageType.Auth, auth.Id)
            ?? new Message { Type = MessageType.Auth, Id = auth.Id, Status = StatusCodes.Status200OK, ExpiresInMs = TimeLeft() });

        _refusals += problem == KnownProblems.TokenRefused ? 1 : 0;
        if (_refusals == MaxRefusals)
        {
            connection.Close(CloseCodes.CredentialsRefused, KnownProblems.TokenRefused.Detail!);
        }
    }

    private async Task<Problem?> AdoptAsync(string token, bool mayBeAnyone)
    {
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

        if (mayBeAnyone || Identity.MayBecome(next))
        {
            Identity = next;
            connection.Subscriptions.Renew(origin);
        }
        else
        {
            connection.Close(CloseCodes.IdentityChanged, "The token is another user's.");
        }

        return null;
    }

    private long? TimeLeft() => Identity.Expires - services.Time.GetUtcNow() is { } left ? Math.Max((long)left.TotalMilliseconds, 0) : null;
}
