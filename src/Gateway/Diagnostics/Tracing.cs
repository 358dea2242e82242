using System.Diagnostics;

namespace Twinwire.Diagnostics;

/// <summary>Hosting traces only real HTTP requests, so each in-process one gets its activity here.</summary>
internal static class Tracing
{
    private static readonly ActivitySource Source = new("Twinwire");

    public static Activity? StartRequest(string method, IHeaderDictionary headers)
    {
        if (!Source.HasListeners())
        {
            return null;
        }

        _ = ActivityContext.TryParse(headers.TraceParent, headers.TraceState, isRemote: true, out var parent);
        return Source.StartActivity(method, ActivityKind.Server, parent)?.SetTag("http.request.method", method);
    }

    public static void Describe(Activity activity, Endpoint? endpoint, int status)
    {
        if (endpoint is RouteEndpoint { RoutePattern.RawText: { } route })
        {
            activity.DisplayName = $"{activity.OperationName} {route}";
            activity.SetTag("http.route", route);
        }

        activity.SetTag("http.response.status_code", status);
        if (status >= StatusCodes.Status500InternalServerError)
        {
            activity.SetStatus(ActivityStatusCode.Error);
        }
    }
}
