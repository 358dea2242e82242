using Microsoft.AspNetCore.Diagnostics;

namespace Twinwire.Diagnostics;

/// <summary>What spans and metrics say about a finished request. A client can choose none of these values freely.</summary>
/// <param name="Method">A standard method, or <see cref="Tags.Other"/>.</param>
/// <param name="Route">The route template, if the request matched one.</param>
/// <param name="Status">The status that it ended with.</param>
/// <param name="Error">For a 5xx, the exception's type or else the status.</param>
internal readonly record struct RequestFacts(string Method, string? Route, int Status, string? Error)
{
    public static RequestFacts Of(HttpContext context, string method, int status, Exception? thrown = null)
    {
        // An error page runs as another endpoint, and leaves the original one in its feature.
        var features = context.Features;
        var handled = features.Get<IExceptionHandlerFeature>();
        var endpoint = handled?.Endpoint ?? features.Get<IStatusCodeReExecuteFeature>()?.Endpoint ?? context.GetEndpoint();
        var exception = thrown ?? features.Get<AnsweredException>()?.Exception ?? handled?.Error;
        var error = status < StatusCodes.Status500InternalServerError ? null : exception?.GetType().FullName ?? $"{status}";
        return new RequestFacts(Bounded(method), (endpoint as RouteEndpoint)?.RoutePattern.RawText, status, error);
    }

    public static string Bounded(string method) =>
        method is "GET" or "POST" or "PUT" or "PATCH" or "DELETE" or "HEAD" or "OPTIONS" or "QUERY" or "TRACE" or "CONNECT"
            ? method
            : Tags.Other;
}
