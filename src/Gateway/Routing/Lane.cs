namespace Twinwire.Routing;

/// <summary>Which set of endpoints a request is matched against. An in-process request names its lane as a feature.</summary>
internal sealed class Lane
{
    /// <summary>The application's endpoints.</summary>
    public static readonly Lane Plain = new();

    /// <summary>The same without rate limits: other people's writes must not use up a subscriber's allowance.</summary>
    public static readonly Lane Refresh = new();

    /// <summary>The socket endpoint alone, for upgrades.</summary>
    public static readonly Lane Socket = new();

    /// <summary>The socket endpoint without rate limits, for the gateway's own requests that ask who a client is.</summary>
    public static readonly Lane Identity = new();

    private Lane()
    {
    }

    public static bool IsUpgrade(HttpContext context) =>
        context.Request.Headers.Upgrade is { Count: > 0 } upgrade
            ? upgrade.ToString().Contains("websocket", StringComparison.OrdinalIgnoreCase)
            : HttpMethods.IsConnect(context.Request.Method);
}
