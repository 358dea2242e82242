using System.Diagnostics;

namespace Twinwire.Client;

/// <summary>Gives a socket message the caller's trace context, as the HTTP handler does for a request.</summary>
internal static class TraceHeaders
{
    public static IReadOnlyList<KeyValuePair<string, string>> AddTo(IReadOnlyList<KeyValuePair<string, string>> headers)
    {
        if (Activity.Current is not { IdFormat: ActivityIdFormat.W3C } activity)
        {
            return headers;
        }

        List<KeyValuePair<string, string>> traced = [.. headers];
        DistributedContextPropagator.Current.Inject(activity, null, (_, name, value) =>
        {
            // Only the W3C names: the server allows no other on the socket, and would send the whole call to HTTP.
            if (name is "traceparent" or "tracestate" or "baggage" && !headers.Any(header => header.Key == name))
            {
                traced.Add(new(name, value));
            }
        });
        return traced;
    }
}
