using System.Net;
using System.Threading.RateLimiting;
using Microsoft.AspNetCore.RateLimiting;

namespace Twinwire.Host;

/// <summary>
/// Counts a route's requests for each user, or else for each address. A token that nobody has checked cannot be the measure:
/// a caller could make up a new one for each request.
/// </summary>
internal sealed class RouteLimiter(RateLimit limit) : IRateLimiterPolicy<(RateLimit, string?, IPAddress?)>
{
    public Func<OnRejectedContext, CancellationToken, ValueTask> OnRejected => (rejected, _) =>
    {
        var wait = rejected.Lease.TryGetMetadata(MetadataName.RetryAfter, out var left) ? left : limit.Per;
        return new((Problem.RateLimited with { RetryAfter = wait }).ExecuteAsync(rejected.HttpContext));
    };

    public RateLimitPartition<(RateLimit, string?, IPAddress?)> GetPartition(HttpContext httpContext)
    {
        var user = httpContext.User.FindFirst("sub")?.Value;
        return RateLimitPartition.GetFixedWindowLimiter(
            (limit, user, user is null ? httpContext.Connection.RemoteIpAddress : null),
            _ => new() { PermitLimit = limit.Requests, Window = limit.Per });
    }
}
