using System.Collections.Concurrent;
using System.Security.Claims;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Twinwire.ClientDotNet.Tests.Forwarding;

/// <summary>What an endpoint saw of its request.</summary>
internal sealed record Echo(string Method, string Url, string? User, Dictionary<string, string> Headers, byte[] Body);

/// <summary>One application for all the tests of the handler, since none of them changes it.</summary>
public sealed class EchoSite : IAsyncLifetime
{
    private readonly ConcurrentDictionary<string, TaskCompletionSource> _signals = new();

    internal Site Site { get; private set; } = null!;

    internal GatewayClient Anonymous { get; private set; } = null!;

    internal GatewayClient Ann { get; private set; } = null!;

    internal string AnnsToken { get; } = Tokens.For("ann");

    internal Uri Url => Site.Relay.Url;

    internal TaskCompletionSource Signal(string name) => _signals.GetOrAdd(name, _ => Waiting.NewGate());

    internal HttpClient Through(GatewayClient client, HttpMessageHandler? inner = null) =>
        new(inner is null ? new GatewayHttpHandler(client) : new GatewayHttpHandler(client) { InnerHandler = inner })
        {
            BaseAddress = Url,
        };

    public async ValueTask InitializeAsync()
    {
        var app = await Site.StartAsync(Map, pipeline: app => app.Map("/apiary/echo", EchoAsync));
        (Site, Anonymous, Ann) = (app, await app.ConnectAsync(), await app.ConnectAsync(new() { Token = _ => new(AnnsToken) }));
    }

    public ValueTask DisposeAsync() => Site.DisposeAsync();

    private static async Task<Echo> EchoAsync(HttpRequest request, ClaimsPrincipal user)
    {
        using var body = new MemoryStream();
        await request.Body.CopyToAsync(body);
        var headers = request.Headers.ToDictionary(header => header.Key.ToLowerInvariant(), header => header.Value.ToString());
        return new(request.Method, request.Path + request.QueryString, user.Identity?.Name, headers, body.ToArray());
    }

    private void Map(Microsoft.AspNetCore.Routing.RouteGroupBuilder api)
    {
        api.Map("echo/{**rest}", EchoAsync);
        api.Map("private", EchoAsync).RequireAuthorization();
        api.Map("seen/{**rest}", async (HttpRequest request, ClaimsPrincipal user) =>
        {
            var echo = await EchoAsync(request, user);
            string[] names = ["content-type", "content-language", "accept", "accept-language", "if-match"];
            return echo with { Headers = names.Where(echo.Headers.ContainsKey).ToDictionary(n => n, n => echo.Headers[n]) };
        });
        api.Map("status/{status}", (int status) => Results.StatusCode(status));
        api.Map("problem", () => Results.Problem("No.", statusCode: 422));
        api.Map("text", () => Results.Text("Grüße\n", "text/csv; charset=utf-8"));
        api.Map("bytes", () => Results.Bytes([0, 255, 128], "image/png", "a b.png"));
        api.Map("untyped", (HttpResponse response) => response.Body.WriteAsync(new byte[] { 255, 0 }).AsTask());
        api.Map("large", () => new string('x', 100_000));
        api.Map("redirect/{status}", (int status, string to, HttpResponse response) =>
        {
            (response.StatusCode, response.Headers.Location) = (status, to);
        });
        api.Map("loop", () => Results.Redirect("/api/loop"));
        api.Map("headers", (HttpResponse response) =>
        {
            response.Headers.ETag = "\"v1\"";
            response.Headers.LastModified = "Tue, 01 Jan 2030 00:00:00 GMT";
            response.Headers["x-many"] = new(["a", "b"]);
            return Results.Created("/api/things/1", new { id = 9007199254740993 });
        });
        api.Map("connection", (GatewayConnection me) => me.Id);
        api.Map("wait/{name}", async (string name, CancellationToken cancellation) =>
        {
            using var watching = cancellation.Register(() => Signal($"cancelled {name}").TrySetResult());
            Signal($"began {name}").TrySetResult();
            await Signal($"cancelled {name}").Task;
        });
        api.MapGet("events", async (HttpResponse response, CancellationToken cancellation) =>
        {
            await response.WriteAsync("data: 1\n\n", cancellation);
            await Task.Delay(Timeout.Infinite, cancellation);
        });
    }
}
