using System.Security.Claims;

namespace Twinwire.Messaging;

/// <summary>Who a connection's credentials stand for. It is never given to a request, which authenticates for itself.</summary>
/// <param name="User">The principal, or null if anonymous.</param>
/// <param name="UserId">The principal's id.</param>
/// <param name="Keys">One for each distinct user that the credentials name. A cookie and a token can name two.</param>
/// <param name="Expires">When the first of the credentials expires.</param>
internal sealed record PeerIdentity(ClaimsPrincipal? User, string? UserId, string[] Keys, DateTimeOffset? Expires)
{
    public static readonly PeerIdentity Anonymous = new(null, null, [], null);

    /// <summary>A connection may sign in or renew, but never become somebody else.</summary>
    public bool MayBecome(PeerIdentity next) => Keys.All(next.Keys.Contains) && (UserId is null || UserId == next.UserId);
}
