using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Routing.Template;
using Twinwire.Protocol;

namespace Twinwire.Host;

/// <summary>Points an upstream's document at the gateway, and marks the GETs that can be watched there.</summary>
internal static class DocumentRewriter
{
    public static void Rewrite(JsonObject document, Upstream upstream, Settings settings, PathString pathBase)
    {
        var paths = document["paths"] as JsonObject ?? [];
        var root = RootOnGateway(BasePathOf(document, upstream), paths, upstream);
        var server = pathBase.ToUriComponent() + root is { Length: > 0 } url ? url : "/";
        if (document["openapi"] is null)
        {
            document.Remove("host");
            document.Remove("schemes");
            document["basePath"] = server;
        }
        else
        {
            document["servers"] = new JsonArray(new JsonObject { ["url"] = server });
        }

        foreach (var (path, item) in paths.Where(entry => entry.Value is JsonObject))
        {
            var operations = item!.AsObject().Select(member => member.Value).OfType<JsonObject>().ToList();
            foreach (var part in operations.Append(item.AsObject()))
            {
                part.Remove("servers");
                part.Remove("schemes");
            }

            var whole = $"{root}/{path.TrimStart('/')}";
            if (item["get"] is JsonObject get && MayAnswerJson(get, document)
                && RouteOf(whole, settings) is { IsLive: true } route)
            {
                get["x-twinwire-snapshot"] = new JsonObject { ["path"] = whole.Trim('/'), ["shared"] = route.IsShared };
            }
        }
    }

    /// <summary>The path of the document's own server, which its paths start from.</summary>
    private static string BasePathOf(JsonObject document, Upstream upstream)
    {
        var server = (document["servers"] as JsonArray)?.OfType<JsonObject>().FirstOrDefault();
        var url = (document["basePath"] ?? server?["url"])?.ToString() ?? "/";
        foreach (var (name, variable) in server?["variables"] as JsonObject ?? [])
        {
            url = url.Replace($"{{{name}}}", (variable as JsonObject)?["default"]?.ToString(), StringComparison.Ordinal);
        }

        return Uri.TryCreate(upstream.Document?.Url ?? new Uri(upstream.Origin), url, out var resolved)
            ? resolved.AbsolutePath.TrimEnd('/')
            : "";
    }

    /// <summary>
    /// Where those paths start on the gateway. If they spell out the upstream's base path, that is taken off them.
    /// </summary>
    private static string RootOnGateway(string basePath, JsonObject paths, Upstream upstream)
    {
        if (upstream.ToGatewayPath(basePath) is { } root)
        {
            return root;
        }

        // With no path below the base path, the document was written for another deployment, and starts at the upstream's URL.
        var reachable = paths.Where(entry => upstream.ToGatewayPath(basePath + entry.Key) is not null).ToList();
        if (reachable.Count > 0)
        {
            paths.Clear();
            reachable.ForEach(
                entry => paths[$"/{(basePath + entry.Key)[upstream.BasePath.Length..].TrimStart('/')}"] = entry.Value);
        }

        return upstream.Prefix.ToUriComponent();
    }

    private static Route RouteOf(string path, Settings settings) =>
        settings.Routes.First(route => new TemplateMatcher(new(route.Pattern), []).TryMatch(new PathString(path), []));

    /// <summary>A document that names no type is given the benefit of the doubt.</summary>
    private static bool MayAnswerJson(JsonObject operation, JsonObject document)
    {
        var successes = (operation["responses"] as JsonObject ?? []).Where(response => response.Key.StartsWith('2'));
        string?[] types =
        [
            .. ((operation["produces"] ?? document["produces"]) as JsonArray ?? []).Select(type => type?.ToString()),
            .. successes.SelectMany(response => (response.Value as JsonObject)?["content"] as JsonObject ?? [])
                .Select(type => type.Key),
        ];
        return types.Length == 0 || types.Any(type => type == "*/*" || Bodies.IsJson(type));
    }
}
