using System.Security.Claims;

namespace Twinwire.Connections;

/// <summary>Who a connection's credentials stand for. It is never given to a request, which authenticates for itself.</summary>
/// <param name="User">The principal, or null if anonymous.</param>
/// <param name="Ids">An id for each distinct user that the credentials name. A cookie and a token can name two.</param>
/// <param name="Expires">When the first of the credentials expires.</param>
internal sealed record ClientIdentity(ClaimsPrincipal? User, string[] Ids, DateTimeOffset? Expires)
{
    public static readonly ClientIdentity Anonymous = new(null, [], null);

    /// <summary>A connection may sign in or renew, but never become somebody else.</summary>
    public bool MayBecome(ClientIdentity next) => Ids.All(next.Ids.Contains);
}
