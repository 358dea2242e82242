using Microsoft.Net.Http.Headers;
using Twinwire.Diagnostics;
using Twinwire.Dispatch;
using Twinwire.Problems;

namespace Twinwire.Connections;

/// <summary>The handshake, at the prefix itself.</summary>
internal sealed class SocketEndpoint(ConnectionServices services, ConnectionRegistry registry, ILoggerFactory loggers)
{
    private const int LongestLoggedOrigin = 200;

    public async Task HandleAsync(HttpContext context)
    {
        if (await services.Probe.TryAnswerAsync(context))
        {
            return;
        }

        var trust = OriginPolicy.Judge(context.Request, services.Options);
        if (trust == OriginTrust.Refused)
        {
            var page = context.Request.Headers.Origin.ToString();
            services.Logger.OriginRefused(string.Concat(page.Take(LongestLoggedOrigin).Select(c => c is > ' ' and <= '~' ? c : '?')));
            await KnownProblems.OriginRefused.WriteAsync(context);
            return;
        }

        var origin = context.Features.Get<RequestOrigin>()!;
        origin = trust == OriginTrust.TokenOnly ? origin.WithoutAmbientCredentials() : origin;
        var (identity, problem) = HasCredentials(context, origin) ? await services.Probe.AskAsync(origin, token: null) : (ClientIdentity.Anonymous, null);
        if (identity is null)
        {
            await problem!.WriteAsync(context);
            return;
        }

        using var link = await Link.AcceptAsync(context, services.Time, loggers);
        if (link is null)
        {
            await KnownProblems.Malformed("This is not a valid WebSocket handshake.").WriteAsync(context);
            return;
        }

        using var connection = new Connection(services, link, origin, identity);
        registry.Add(connection);
        try
        {
            await connection.RunAsync();
        }
        finally
        {
            registry.Remove(connection);
        }
    }

    private static bool HasCredentials(HttpContext context, RequestOrigin origin) =>
        context.User.Identity?.IsAuthenticated == true || origin.Has(HeaderNames.Authorization) || origin.Has(HeaderNames.Cookie);
}
