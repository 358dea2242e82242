namespace Twinwire.Host;

/// <summary>What start-up prints: the addresses, and a command to try.</summary>
internal static class Banner
{
    public static string Of(Settings settings, ICollection<string> urls)
    {
        // An address that stands for every interface cannot be called.
        var own = urls.First().Replace("0.0.0.0", "127.0.0.1", StringComparison.Ordinal)
            .Replace("[::]", "127.0.0.1", StringComparison.Ordinal);
        var example = settings.Routes
            .Where(route => route.IsLive && route.Pattern is { Parameters.Count: 0, PathSegments.Count: > 0 })
            .Select(route => $"/{route.Pattern.RawText}")
            .FirstOrDefault();
        string?[] lines =
        [
            $"Twinwire is listening on {string.Join(" and ", urls)}",
            .. settings.Upstreams.Reverse().Select(
                upstream => $"  Upstream    {upstream.Name} -> {upstream.Origin}{upstream.BasePath}"),
            $"  Socket      ws{own["http".Length..]}/",
            $"  Script      {own}{OwnPaths.Root}/twinwire.js",
            settings.Upstreams.Any(upstream => upstream.Document is not null) ? $"  Swagger UI  {own}{OwnPaths.Swagger}" : null,
            "",
            example is null ? "Try it, with one of the service's paths in place of todos:" : "Try it:",
            $"  curl -N -H \"Accept: text/event-stream\" {own}{example ?? $"{settings.Upstreams[^1].Prefix}/todos"}",
            settings.Routes.Any(route => route.Poll is not null)
                ? null
                : "\nChanges that bypass the gateway are not seen, unless the service announces them or you add --poll 1s.",
        ];
        return string.Concat(lines.OfType<string>().Select(line => $"{line}\n")).ReplaceLineEndings();
    }
}
