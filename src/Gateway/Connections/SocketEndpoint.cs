using Microsoft.Net.Http.Headers;
using Twinwire.Diagnostics;
using Twinwire.Dispatch;
using Twinwire.Formats;
using Twinwire.Messaging;
using Twinwire.Problems;
using Twinwire.Routing;

namespace Twinwire.Connections;

/// <summary>The handshake, at the prefix itself or at a wire format's path.</summary>
internal sealed class SocketEndpoint(ConnectionServices services, ConnectionRegistry registry, ILoggerFactory loggers)
{
    private const int LongestLoggedOrigin = 200;

    public Task HandleAsync(HttpContext context) => HandleAsync(context, static () => NativeFormat.Instance);

    public async Task HandleAsync(HttpContext context, Func<WireFormat> createFormat)
    {
        if (await services.Probe.TryAnswerAsync(context))
        {
            return;
        }

        var trust = OriginPolicy.Judge(context.Request, services.Options);
        if (trust == OriginTrust.Refused)
        {
            var page = context.Request.Headers.Origin.ToString();
            services.Logger.OriginRefused(
                string.Concat(page.Take(LongestLoggedOrigin).Select(c => c is > ' ' and <= '~' ? c : '?')));
            await RefuseAsync(context, KnownProblems.OriginRefused);
            return;
        }

        if (!registry.TryReserve())
        {
            await RefuseAsync(context, KnownProblems.TooManyConnections(services.Options.MaxConnections));
            return;
        }

        Connection? connection = null;
        try
        {
            var origin = OriginOf(context);
            connection = await ServeAsync(
                context, trust == OriginTrust.TokenOnly ? origin.WithoutAmbientCredentials() : origin, createFormat());
        }
        finally
        {
            // Handlers that outlive their socket keep its place, or reconnecting would be a way to pile them up.
            _ = registry.ReleaseAfterAsync(connection?.Calls.DrainAsync() ?? Task.CompletedTask);
        }
    }

    private async Task<Connection?> ServeAsync(HttpContext context, RequestOrigin origin, WireFormat format)
    {
        var (identity, problem) = HasCredentials(context, origin)
            ? await services.Probe.AskAsync(origin, token: null)
            : (PeerIdentity.Anonymous, null);
        using var link = identity is null ? null : await Link.AcceptAsync(context, services.Options, services.Time, loggers);
        if (link is null)
        {
            await RefuseAsync(context, problem ?? KnownProblems.Malformed("This is not a valid WebSocket handshake."));
            return null;
        }

        var handshake = new Handshake(context.Connection.RemoteIpAddress, origin.Headers, context.Request.QueryString.Value);
        using var connection = new Connection(services, link, format, origin, handshake, identity!);
        registry.Add(connection);
        try
        {
            await connection.RunAsync(promisedHello: context.Request.Query.ContainsKey("hello"), format.WelcomeAfter);
            return connection;
        }
        finally
        {
            registry.Remove(connection);
        }
    }

    private Task RefuseAsync(HttpContext context, Problem problem)
    {
        services.Metrics.Refused(problem.Code);
        return problem.WriteAsync(context);
    }

    private static RequestOrigin OriginOf(HttpContext context)
    {
        var origin = context.Features.Get<RequestOrigin>()!;
        return context.GetEndpoint()?.Metadata.GetMetadata<FormatPath>() is { } format
            ? origin with { Root = format.RootOf(origin.Root, context.Features.Get<GatewayRoute>()!) }
            : origin;
    }

    private static bool HasCredentials(HttpContext context, RequestOrigin origin) =>
        context.User.Identity?.IsAuthenticated == true || origin.Has(HeaderNames.Authorization) || origin.Has(HeaderNames.Cookie);
}
