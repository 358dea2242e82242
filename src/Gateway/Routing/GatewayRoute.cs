using Microsoft.AspNetCore.Diagnostics;

namespace Twinwire.Routing;

/// <summary>The feature that marks a request, on either wire, as lying below a gateway's prefix.</summary>
/// <param name="pathBase">The request's path base when it was routed.</param>
/// <param name="prefix">The gateway's prefix.</param>
/// <param name="fullPath">The request's path when it was routed.</param>
internal sealed class GatewayRoute(PathString pathBase, string prefix, string fullPath)
{
    /// <summary>The decoded path below the prefix, without slashes at its ends.</summary>
    public string Path => field ??= fullPath.AsSpan(Math.Min(prefix.Length, fullPath.Length)).Trim('/').ToString();

    /// <summary>The prefix as a client writes it.</summary>
    public PathString Root => pathBase.Add(new PathString(prefix));

    /// <summary>
    /// The endpoint that was entered; null if middleware answered first. Error handlers clear the context's own.
    /// </summary>
    public Endpoint? Endpoint { get; set; }

    public RouteValueDictionary? Values { get; set; }

    /// <summary>Runs when the request has left the whole pipeline, and is told whether it left by an exception.</summary>
    public Action<bool>? Left { get; set; }

    /// <summary>
    /// The prefix as the server received it, given the request's path from before any middleware, without a trailing slash.
    /// Where that was rewritten beyond recognition, it is the prefix as it was mapped, behind the path base.
    /// </summary>
    public string RootIn(string rawPath)
    {
        var routed = fullPath.TrimEnd('/');
        return rawPath.EndsWith(routed, StringComparison.OrdinalIgnoreCase) ? rawPath[..^(routed.Length - prefix.Length)]
            : new PathString(rawPath).StartsWithSegments(pathBase) ? pathBase.Value + prefix
            : prefix;
    }

    /// <summary>
    /// Whether the request is being run again for the application's error page, which may lie below the prefix too.
    /// </summary>
    public static bool IsErrorPage(HttpContext context) =>
        context.Features.Get<IExceptionHandlerFeature>() is not null
        || context.Features.Get<IStatusCodeReExecuteFeature>() is not null;
}
