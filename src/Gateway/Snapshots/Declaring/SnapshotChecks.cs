using Twinwire.Routing;

namespace Twinwire.Snapshots;

/// <summary>Finds snapshot settings that could never work, for the report at start-up.</summary>
internal static class SnapshotChecks
{
    public static IEnumerable<string> FindMistakes(IReadOnlyList<RouteEndpoint> endpoints, IReadOnlyList<string> prefixes)
    {
        var inUse = new HashSet<SnapshotOptions>();
        foreach (var endpoint in endpoints)
        {
            var route = endpoint.RoutePattern.RawText;
            var templates = endpoint.Metadata.GetOrderedMetadata<TriggersAttribute>().SelectMany(named => named.Templates);
            if (SnapshotOptions.Of(endpoint.Metadata) is { } options)
            {
                inUse.UnionWith(endpoint.Metadata.GetOrderedMetadata<SnapshotOptions>());
                templates = templates.Concat(options.Dependencies);
                if (!PrefixMarker.MayLieBelow(endpoint, prefixes))
                {
                    yield return $"{route} is live, but lies below no gateway. Move it below the prefix given to MapGateway.";
                }
            }

            if (endpoint.Metadata.GetMetadata<SnapshotAttribute>() is { Shared: false, RecheckEveryMs: not 0 })
            {
                yield return $"{route} sets RecheckEveryMs, but is not shared. Remove it, or add Shared = true.";
            }

            foreach (var template in templates)
            {
                foreach (var unknown in template.Parameters.Where(name => endpoint.RoutePattern.GetParameter(name) is null))
                {
                    yield return $"The topic \"{template}\" names {{{unknown}}}, which is no parameter of {route}.";
                }
            }
        }

        var unused = endpoints.Where(each => each.Metadata.GetMetadata<SnapshotOptions>() is { } set && !inUse.Contains(set));
        foreach (var endpoint in unused)
        {
            yield return $"{endpoint.RoutePattern.RawText} is marked as a snapshot, but has no GET. Add one.";
        }
    }
}
