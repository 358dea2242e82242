using System.Text.Json;
using Microsoft.AspNetCore.Authentication;
using Twinwire.Dispatch;

namespace Twinwire.Snapshots;

/// <summary>Marks an in-process GET as a subscription's read, and carries back what the endpoint found.</summary>
/// <param name="request">The GET.</param>
/// <param name="cause">Why it runs.</param>
/// <param name="listen">Is told what the read has reached, just ahead of the handler.</param>
internal sealed class SnapshotRead(RequestSpec request, ReadCause cause, Action<LiveTarget, ReadCause>? listen)
{
    public RequestSpec Request => request;

    public ReadCause Cause => cause;

    /// <summary>Whether the subscription has had a value before.</summary>
    public bool IsRefresh { get; init; }

    /// <summary>Whether the read counts against the subscriber's rate limit. Only subscribing does.</summary>
    public bool IsRateLimited { get; init; }

    /// <summary>The subscribing message's trace headers, for the one read that belongs to its trace.</summary>
    public KeyValuePair<string, string>[]? Trace { get; init; }

    public JsonSerializerOptions? Json { get; set; }

    /// <summary>Whether the read got as far as a live endpoint. A 404 from anywhere else is no value.</summary>
    public bool Entered => Options is not null;

    /// <summary>The settings of the live endpoint that the read reached.</summary>
    public SnapshotOptions? Options { get; private set; }

    /// <summary>Whether the handler ended the subscription.</summary>
    public bool IsLast { get; set; }

    /// <summary>When the credentials that were used expire, if authentication tells.</summary>
    public DateTimeOffset? Expires { get; private set; }

    /// <summary>Runs just ahead of the handler: listen first, then read, and no change can fall in between.</summary>
    public void Enter(HttpContext context, SnapshotOptions options, Func<LiveTarget> describe)
    {
        Expires = context.Features.Get<IAuthenticateResultFeature>()?.AuthenticateResult?.Properties?.ExpiresUtc;
        Options = options;
        listen?.Invoke(describe(), cause);
    }
}
