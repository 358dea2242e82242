namespace Twinwire.Host;

/// <summary>One checked configuration. docs/host.md and twinwire.schema.json describe each setting.</summary>
internal sealed record Settings
{
    public required ServerSettings Server { get; init; }

    /// <summary>Longest prefix first.</summary>
    public required Upstream[] Upstreams { get; init; }

    /// <summary>In the order in which they are tried. The last takes every path.</summary>
    public required Route[] Routes { get; init; }

    public required int Retries { get; init; }

    public required Breaker Breaker { get; init; }

    public required string? Secret { get; init; }

    public required string[] OpenRooms { get; init; }

    public Upstream? UpstreamOf(PathString path) => Array.Find(Upstreams, upstream => path.StartsWithSegments(upstream.Prefix));
}

/// <summary>A service behind the gateway. Its URL takes the place of its prefix.</summary>
/// <param name="Prefix">Empty for the root, and otherwise without a trailing slash.</param>
/// <param name="Url">Where it is.</param>
/// <param name="Document">Its OpenAPI document.</param>
/// <param name="TokenHeader">The header in which it expects what clients send as a bearer token.</param>
internal sealed record Upstream(PathString Prefix, Uri Url, DocumentSource? Document, string? TokenHeader)
{
    public string Name => Prefix.HasValue ? Prefix.Value : "/";

    public string Origin { get; } = Url.GetLeftPart(UriPartial.Authority);

    /// <summary>Escaped, and without a trailing slash.</summary>
    public string BasePath { get; } = Url.AbsolutePath.TrimEnd('/');

    /// <summary>Where one of its own paths is on the gateway, or null if it is outside its base path.</summary>
    public string? ToGatewayPath(string path) =>
        path.StartsWith(BasePath, StringComparison.Ordinal) && path[BasePath.Length..] is ("" or ['/', ..]) and var rest
            ? Prefix.ToUriComponent() + rest
            : null;
}

/// <summary>
/// The circuit opens for <paramref name="Pause"/> when half of at least <paramref name="Calls"/> recent calls failed.
/// </summary>
internal sealed record Breaker(int Calls, TimeSpan Pause);
