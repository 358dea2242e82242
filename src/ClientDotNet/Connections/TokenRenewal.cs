using Microsoft.Extensions.Logging;
using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>
/// Keeps an open socket's token current: it passes on each new one, and asks for one before the old one expires.
/// </summary>
internal sealed class TokenRenewal(
    Greeting greeting, Credentials credentials, SocketWriter writer, SocketLifetime lifetime, TimeProvider time, ILogger logger)
{
    private const double LeadMs = 60_000;
    private const double MinPauseMs = 200;
    private const double MaxPauseMs = 86_400_000;

    private readonly Queue<string> _unanswered = new();
    private readonly Signal _acknowledged = new();
    private string? _offered = greeting.Token;
    private volatile Grant _grant = new(greeting.Token, time.GetTimestamp(), greeting.Welcome.ExpiresInMs);

    /// <summary>The token that the server is using, as of the last message read.</summary>
    public string? Accepted => _grant.Token;

    public void OfferCurrent()
    {
        lock (_unanswered)
        {
            var token = credentials.Current;
            if (token == _offered)
            {
                return;
            }

            _offered = token;
            if (token is null)
            {
                // A socket cannot be signed out.
                lifetime.End(new("The token callback no longer gives a token.", null, CloseCodes.IdentityChanged));
                return;
            }

            _unanswered.Enqueue(token);
            writer.Post(new Message { Type = MessageType.Auth, Token = token });
        }
    }

    /// <summary>Takes the answer to the oldest offer, and tells whether that token is now in use.</summary>
    public bool Acknowledge(Message answer)
    {
        string? token;
        lock (_unanswered)
        {
            _unanswered.TryDequeue(out token);
        }

        if (token is null || answer.Status != 200)
        {
            var error = Reply.From(answer).ToException("The new token");
            logger.RenewalFailed(error);
            if (answer.Status >= 500)
            {
                // Calls must not go on under the old identity, and reconnecting brings the backoff that another try needs.
                lifetime.End(new("The server could not check the new token.", error));
            }

            return false;
        }

        _grant = new(token, time.GetTimestamp(), answer.ExpiresInMs);
        _acknowledged.Pulse();
        return true;
    }

    public async Task RunAsync()
    {
        var overdue = 0;
        while (credentials.CanRenew)
        {
            var grant = _grant;
            var leftMs = (grant.ExpiresInMs ?? double.PositiveInfinity) - time.GetElapsedTime(grant.At).TotalMilliseconds;

            // A callback that caches may give the old token for a while. It is asked ever sooner up to the expiry, then ever
            // later.
            overdue = leftMs > 0 ? 0 : Math.Min(overdue + 1, 7);
            var pauseMs = leftMs > 0 ? leftMs - Math.Min(leftMs / 2, LeadMs) : MinPauseMs * (1 << overdue);
            var length = TimeSpan.FromMilliseconds(Math.Clamp(pauseMs, MinPauseMs, MaxPauseMs));
            using var pause = new Deadline(length, time, lifetime.Ending);
            try
            {
                await _acknowledged.UntilAsync(() => !ReferenceEquals(_grant, grant), pause.Token).ConfigureAwait(false);
            }
            catch (OperationCanceledException) when (lifetime.IsOpen)
            {
                await AskAsync().ConfigureAwait(false);
            }
        }
    }

    private async Task AskAsync()
    {
        try
        {
            await credentials.AskAsync(lifetime.Ending).ConfigureAwait(false);
        }
        catch (GatewayException cause)
        {
            logger.RenewalFailed(cause);
        }
    }

    private sealed record Grant(string? Token, long At, long? ExpiresInMs);
}
