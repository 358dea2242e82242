using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Routing.Patterns;

namespace Twinwire.Host;

/// <summary>How the paths that match a pattern are treated.</summary>
internal sealed partial record Route(RoutePattern Pattern, TimeSpan? Poll, TimeSpan Timeout)
{
    public static readonly string[] Keys = ["path", "live", "shared", "dependsOn", "poll", "timeout", "rateLimit", "anonymous"];

    // A name that no path of the configuration can use.
    private const string Rest = "{**-}";

    public bool IsLive { get; init; } = true;

    public bool IsShared { get; init; }

    public bool IsAnonymous { get; init; }

    public string[] DependsOn { get; init; } = [];

    public RateLimit? RateLimit { get; init; }

    /// <summary>The route of all paths that no other takes, whose settings the others start from.</summary>
    public static Route ReadDefault(Setting root) => new(
        RoutePatternFactory.Parse(Rest), root["poll"]?.DurationOrOff(), ReadTimeout(root) ?? TimeSpan.FromSeconds(20));

    public static Route Read(Setting item, Route defaults) => item.Section(Keys, route =>
    {
        var pattern = ReadPattern(route.Required("path"));
        var interval = route["poll"] is { } poll ? poll.DurationOrOff() : defaults.Poll;
        return new Route(pattern, interval, ReadTimeout(route) ?? defaults.Timeout)
        {
            IsLive = route["live"]?.Switch() ?? true,
            IsShared = route["shared"]?.Switch() ?? false,
            IsAnonymous = route["anonymous"]?.Switch() ?? false,
            DependsOn = route["dependsOn"].List(topic => ReadTopic(topic, pattern)),
            RateLimit = route["rateLimit"]?.Section(["requests", "per"], limit => new RateLimit(
                pattern.RawText!, (int)limit.Required("requests").Number(1), limit.Required("per").Duration(least: "1s"))),
        };
    });

    private static TimeSpan? ReadTimeout(Setting section) => section["timeout"]?.Duration(most: "10m");

    private static RoutePattern ReadPattern(Setting path)
    {
        var segments = path.Text().Trim('/').Split('/');
        var plain = segments is [.. var before, "*"] ? before : segments;
        if (segments is not [""] && !plain.All(Segment().IsMatch))
        {
            throw path.Wrong("Give a path such as todos, todos/{id} or todos/*, with no query.");
        }

        try
        {
            return RoutePatternFactory.Parse(string.Join('/', plain == segments ? plain : [.. plain, Rest]));
        }
        catch (RoutePatternException exception)
        {
            throw path.Wrong(exception.Message);
        }
    }

    private static string ReadTopic(Setting topic, RoutePattern pattern)
    {
        var text = topic.Text();
        var unknown = text.Split('/').FirstOrDefault(segment =>
            segment.AsSpan().ContainsAny('{', '}')
                && (segment is not ['{', .. var name, '}'] || pattern.GetParameter(name) is null));
        return unknown is not null ? throw topic.Wrong($"{unknown} is no parameter of the route's path.")
            : Topics.FaultOf(text) is { } fault ? throw topic.Wrong(fault)
            : text;
    }

    [GeneratedRegex(@"^(\{\w+\}|[^{}*?#:][^{}*?#]*)$")]
    private static partial Regex Segment();
}

/// <summary>It names its route's path, so that equal limits of two routes count apart, and a reload keeps the counts.</summary>
internal sealed record RateLimit(string Path, int Requests, TimeSpan Per);
