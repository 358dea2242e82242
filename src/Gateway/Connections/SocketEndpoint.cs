using Microsoft.AspNetCore.WebUtilities;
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
    private readonly LinkAcceptor _links = new(services.Options, services.Time, loggers);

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
            services.Logger.OriginRefused(OriginPolicy.Printable(context.Request));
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
            connection = await OpenAsync(context, trust, createFormat());
            await (connection?.RunAsync(PromisesHello(context.Request)) ?? Task.CompletedTask);
        }
        finally
        {
            if (connection is not null)
            {
                registry.Remove(connection);
                connection.Dispose();
            }

            // Handlers that outlive their socket keep its place, or reconnecting would be a way to pile them up.
            _ = registry.ReleaseAfterAsync(connection?.Calls.DrainAsync() ?? Task.CompletedTask);
        }
    }

    private async Task<Connection?> OpenAsync(HttpContext context, OriginTrust trust, WireFormat format)
    {
        var origin = trust == OriginTrust.TokenOnly ? OriginOf(context).WithoutAmbientCredentials() : OriginOf(context);
        var (identity, problem) = HasCredentials(context, origin)
            ? await services.Probe.AskAsync(origin, token: null)
            : (PeerIdentity.Anonymous, null);
        if (identity is null || await _links.AcceptAsync(context) is not { } link)
        {
            await RefuseAsync(context, problem ?? KnownProblems.Malformed("This is not a valid WebSocket handshake."));
            return null;
        }

        var handshake = new Handshake(context.Connection.RemoteIpAddress, origin.Headers, context.Request.QueryString.Value);
        var connection = new Connection(services, link, format, origin, handshake, identity);
        registry.Add(connection);
        return connection;
    }

    private Task RefuseAsync(HttpContext context, Problem problem)
    {
        services.Metrics.Refused(problem.Code);
        return problem.WriteAsync(context);
    }

    private static RequestOrigin OriginOf(HttpContext context)
    {
        var origin = context.Features.Get<RequestOrigin>()!;
        return context.GetEndpoint()?.Metadata.GetMetadata<FormatPath>() is not null
            ? origin with { Root = context.Features.Get<GatewayRoute>()!.RootIn(origin.Root) }
            : origin;
    }

    /// <summary>Not by <c>Request.Query</c>, whose parsed form would stay in memory for as long as the socket.</summary>
    private static bool PromisesHello(HttpRequest request)
    {
        foreach (var pair in new QueryStringEnumerable(request.QueryString.Value))
        {
            if (pair.DecodeName().Span.Equals("hello", StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }

    private static bool HasCredentials(HttpContext context, RequestOrigin origin) =>
        context.UserIfAny()?.Identity?.IsAuthenticated == true
        || origin.Has(HeaderNames.Authorization) || origin.Has(HeaderNames.Cookie);
}
