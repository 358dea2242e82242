using Microsoft.AspNetCore.Cors.Infrastructure;

namespace Twinwire.Host;

/// <summary>
/// CORS for the origins that may open the socket. Where none is listed, the upstream's own policy passes through.
/// </summary>
internal static class CrossOrigin
{
    public static void Use(WebApplication app, ServerSettings server)
    {
        var listed = server.AllowedOrigins.Where(origin => origin != "*").ToHashSet(StringComparer.OrdinalIgnoreCase);
        var admitsAll = server.AllowedOrigins.Contains("*");
        if (listed.Count > 0)
        {
            app.UseWhen(
                context => !admitsAll || listed.Contains(context.Request.Headers.Origin.ToString()),
                branch => branch.UseCors(cors => Anything(cors).SetIsOriginAllowed(listed.Contains).AllowCredentials()));
        }

        if (admitsAll)
        {
            // As on the socket, a page that is not listed gets no use of the visitor's cookies.
            app.UseWhen(
                context => !listed.Contains(context.Request.Headers.Origin.ToString()),
                branch => branch.UseCors(cors => Anything(cors).AllowAnyOrigin()));
        }
    }

    private static CorsPolicyBuilder Anything(CorsPolicyBuilder cors) =>
        cors.AllowAnyHeader().AllowAnyMethod().SetPreflightMaxAge(TimeSpan.FromMinutes(10));
}
