using System.Net;
using System.Net.WebSockets;
using Microsoft.AspNetCore.Http.Json;
using Microsoft.AspNetCore.Mvc.Testing.Handlers;
using Microsoft.AspNetCore.TestHost;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Polly;

namespace Twinwire.Testing;

/// <summary>Leads both of one client's wires to a test server, with one set of cookies between them.</summary>
internal static class InMemoryWires
{
    // A server in memory is never down, so waiting longer would only slow tests, and trying again would hide a wrong prefix.
    private static readonly ResiliencePipeline Reconnect = new ResiliencePipelineBuilder()
        .AddRetry(new()
        {
            MaxRetryAttempts = int.MaxValue,
            Delay = TimeSpan.FromMilliseconds(50),
            ShouldHandle = attempt =>
                new(attempt.Outcome.Exception is { InnerException: not (NoGateway or ObjectDisposedException) }),
        })
        .Build();

    public static GatewayClientOptions OptionsFor(TestServer server, bool keepsCookies)
    {
        var cookies = new CookieContainer();
        return new GatewayClientOptions
        {
            HttpMessageHandler = keepsCookies
                ? new CookieContainerHandler(cookies) { InnerHandler = server.CreateHandler() }
                : server.CreateHandler(),
            ConnectSocket = (url, cancellation) => ConnectAsync(server, url, cookies.GetCookieHeader(url), cancellation),
            JsonSerializerOptions = server.Services.GetRequiredService<IOptions<JsonOptions>>().Value.SerializerOptions,
            LoggerFactory = server.Services.GetService<ILoggerFactory>(),
            Reconnect = Reconnect,
        };
    }

    private static async Task<WebSocket> ConnectAsync(TestServer server, Uri url, string cookie, CancellationToken cancellation)
    {
        var client = server.CreateWebSocketClient();
        client.ConfigureRequest = request => request.Headers.Cookie = cookie.Length > 0 ? cookie : null;
        try
        {
            return await client.ConnectAsync(url, cancellation).ConfigureAwait(false);
        }
        catch (InvalidOperationException refusal) when (IsLasting(refusal))
        {
            throw new NoGateway($"No gateway accepts a socket at {url.AbsolutePath}. Is that its prefix? {refusal.Message}");
        }
    }

    // The test server gives a refused handshake's status only as the end of this text.
    private static bool IsLasting(InvalidOperationException refusal) =>
        int.TryParse(refusal.Message.Split(' ')[^1], out var status) && status is < 500 and not 429;

    private sealed class NoGateway(string message) : Exception(message);
}
