using Microsoft.AspNetCore.Http.Features;
using Microsoft.Net.Http.Headers;

namespace Twinwire.Host;

/// <summary>One request on its way to an upstream, with the settings that were current when it was routed.</summary>
internal sealed record Exchange(
    HttpContext Context, Settings Settings, Route Route, Upstream Upstream, Uri Address, SnapshotContext Snapshot)
{
    private const int SmallBodyBytes = 64 * 1024;

    private static readonly TimeSpan LongestIdleStream = TimeSpan.FromHours(1);
    private static readonly TimeSpan RoomForPauses = TimeSpan.FromSeconds(5);

    /// <summary>Whether the body may rightly take longer to send than the route's timeout.</summary>
    public bool IsUpload => Context.Request.ContentLength is { } length
        ? length > SmallBodyBytes
        : Context.Features.Get<IHttpRequestBodyDetectionFeature>()?.CanHaveBody == true;

    /// <summary>
    /// How long no byte may move. It is an upload's only timeout, and ends a streamed reply that stalls. For any other request
    /// it must outlast all the attempts.
    /// </summary>
    public TimeSpan LongestSilence => IsUpload ? Route.Timeout
        : IsStream ? LongestIdleStream
        : (Route.Timeout * (Settings.Retries + 1)) + RoomForPauses;

    /// <summary>Whether it asks for one of the upstream's own sockets or event streams, which have no end.</summary>
    public bool IsStream => Context.Request.Headers.ContainsKey(HeaderNames.Upgrade)
        || HttpMethods.IsConnect(Context.Request.Method)
        || Context.Request.Headers.Accept.ToString().Contains("text/event-stream", StringComparison.OrdinalIgnoreCase);
}
