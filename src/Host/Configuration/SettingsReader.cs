namespace Twinwire.Host;

/// <summary>Gives the merged settings their meaning, and stops at the first mistake.</summary>
internal static class SettingsReader
{
    public static readonly string[] Keys =
    [
        "upstream", "openapi", "tokenHeader", "upstreams", "routes", "poll", "timeout", "retries", "breaker", "secret",
        "openRooms", .. ServerSettings.Keys, "$schema",
    ];

    public static readonly string[] UpstreamKeys = ["prefix", "url", "openapi", "tokenHeader"];

    public static Settings Read(Setting given) => given.Section(Keys, root =>
    {
        var everything = Route.ReadDefault(root);
        var server = ServerSettings.Read(root);
        return new Settings
        {
            Server = server,
            Routes = [.. root["routes"].List(route => Route.Read(route, everything)), everything],
            Retries = (int)(root["retries"]?.Number(0, 5) ?? 2),
            Breaker = (root["breaker"] ?? new Setting("")).Section(["calls", "pause"], breaker => new Breaker(
                (int)(breaker["calls"]?.Number(2) ?? 10), breaker["pause"]?.Duration(least: "1s") ?? TimeSpan.FromSeconds(5))),
            Secret = root["secret"]?.Secret(shortest: 16),
            OpenRooms = root["openRooms"].List(Values.Text),
            Upstreams = [.. ReadUpstreams(root, server).OrderByDescending(upstream => upstream.Prefix.Value!.Length)],
        };
    });

    /// <summary>The keys at the top, which flags can set, describe the upstream at the root and override its item.</summary>
    private static List<Upstream> ReadUpstreams(Setting root, ServerSettings server)
    {
        var items = new Dictionary<PathString, Setting>();
        foreach (var item in root["upstreams"].List(item => item.Section(UpstreamKeys)))
        {
            if (!items.TryAdd(ReadPrefix(item["prefix"]), item))
            {
                throw item.Mistake("has the same prefix as an earlier upstream.");
            }
        }

        var top = new PathString("");
        if (root["upstream"] is { } url)
        {
            items.TryAdd(top, new Setting(url.Place));
            items[top].Override(["url"], url);
        }

        if (items.Count == 0)
        {
            throw new MistakeException("--upstream is missing. Give the service's URL, as in --upstream http://127.0.0.1:3000.");
        }

        foreach (var key in UpstreamKeys[2..].Where(key => root[key] is not null))
        {
            var owner = items.GetValueOrDefault(top) ?? (items.Count == 1 ? items.Values.Single() : null)
                ?? throw root[key]!.Mistake("does not say which upstream it is for. Move it into an item of \"upstreams\".");
            owner.Override([key], root[key]!);
        }

        return
        [
            .. items.Select(item => new Upstream(
                item.Key, ReadUrl(item.Value.Required("url"), server), ReadDocument(item.Value["openapi"]),
                item.Value["tokenHeader"]?.HeaderName())),
        ];
    }

    private static PathString ReadPrefix(Setting? prefix)
    {
        var segments = prefix?.Text().Split('/', StringSplitOptions.RemoveEmptyEntries) ?? [];
        var path = new PathString(string.Concat(segments.Select(segment => $"/{segment}")));
        return segments.Any(segment => segment is "." or ".." || segment.Any("{}*?#%:\\".Contains))
            ? throw prefix!.Wrong("Give a plain path, such as /shop.")
            : path.StartsWithSegments(OwnPaths.Root) ? throw prefix!.Wrong($"{OwnPaths.Root} is the gateway's own.")
            : path;
    }

    private static Uri ReadUrl(Setting setting, ServerSettings server) => setting.WebAddress() switch
    {
        { Query.Length: > 0 } or { Fragment.Length: > 0 } => throw setting.Mistake("must not have a query or a fragment."),
        var url when server.ListensAt(url) =>
            throw setting.Mistake("is the gateway's own address. Give the gateway another with --urls."),
        var url => url,
    };

    private static DocumentSource? ReadDocument(Setting? setting)
    {
        if (setting is null || setting.Text().Contains("://", StringComparison.Ordinal))
        {
            return setting is null ? null : new(setting.WebAddress(), File: null, setting.Place);
        }

        // A file is checked now. A URL is not, because its service may start later.
        var source = new DocumentSource(Url: null, Path.Combine(setting.Folder, setting.Text()), setting.Place);
        _ = DocumentReader.ReadFile(source);
        return source;
    }
}
