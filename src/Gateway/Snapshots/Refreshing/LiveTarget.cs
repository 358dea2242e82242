using System.Globalization;
using Twinwire.Dispatch;
using Twinwire.Routing;

namespace Twinwire.Snapshots;

/// <summary>What a subscription learns on reaching its endpoint: only routing and authentication can tell these things.</summary>
/// <param name="Options">The endpoint's settings.</param>
/// <param name="Interests">The topics to listen to.</param>
/// <param name="RouteValues">The path's route parameters.</param>
/// <param name="GroupKey">Equal for the subscriptions that can share a read, or null if this one reads for itself.</param>
internal sealed record LiveTarget(
    SnapshotOptions Options, Interests Interests, RouteValueDictionary RouteValues, string? GroupKey)
{
    public static LiveTarget Of(HttpContext context, GatewayRoute route, SnapshotOptions options, RequestSpec spec, string? user)
    {
        var request = context.Request;
        var values = new RouteValueDictionary(request.RouteValues);
        Topic[] topics = [new(route.Path), .. options.Dependencies.Select(template => template.Expand(values))];
        var interests = new Interests(topics, options.IsPerUser ? user ?? Interests.Unnamed : null);

        // The message's headers and the culture are part of the key, or one member's Accept would choose the format for all.
        // Paths and queries are escaped and headers hold no line break, so the parts cannot run into each other.
        var key = options.IsShared && interests.User != Interests.Unnamed
            ? string.Join('\n', [
                request.Host.Value, request.PathBase.ToUriComponent(), request.Path.ToUriComponent(), request.QueryString.Value,
                CultureInfo.CurrentCulture.Name, CultureInfo.CurrentUICulture.Name, Uri.EscapeDataString(interests.User ?? ""),
                .. spec.Headers?.Select(header => $"{header.Key}:{header.Value}") ?? []])
            : null;
        return new LiveTarget(options, interests, values, key);
    }
}
