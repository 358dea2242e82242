using Microsoft.AspNetCore.HttpOverrides;
using Microsoft.AspNetCore.Routing;
using Twinwire.Tests.Dispatch;

namespace Twinwire.Tests.Hosting;

public sealed class ProxyTests
{
    [Fact]
    public async Task A_call_comes_from_the_handshakes_address_scheme_and_host()
    {
        await using var app = await TestApp.StartAsync(Map);
        using var wires = await Wires.OpenAsync(app);

        Assert.Equal($"127.0.0.1 http://127.0.0.1:{app.Port} [] /api/where", (await wires.BothAsync("GET where")).Body);
    }

    [Fact]
    public async Task Forwarding_headers_are_replayed_as_they_were_so_that_only_the_trusted_hop_counts()
    {
        await using var app = await TestApp.StartAsync(Map, pipeline: web =>
        {
            var options = new ForwardedHeadersOptions { ForwardedHeaders = ForwardedHeaders.All };
            options.KnownIPNetworks.Clear();
            options.KnownProxies.Clear();
            web.UseForwardedHeaders(options);
        });
        using var wires = await Wires.OpenAsync(
            app,
            ("X-Forwarded-For", "192.0.2.66, 192.0.2.1"),
            ("X-Forwarded-Proto", "http, https"),
            ("X-Forwarded-Host", "claimed.example, public.example"),
            ("X-Forwarded-Prefix", "/claimed, /app"));

        Assert.Equal("192.0.2.1 https://public.example [/app] /api/where", (await wires.BothAsync("GET where")).Body);
    }

    [Theory]
    [InlineData("/app/api/", "/app")]
    [InlineData("/api/", "")]
    public async Task UsePathBase_applies_to_calls_links_and_triggers(string url, string pathBase)
    {
        var value = 0;
        await using var app = await TestApp.StartAsync(
            api =>
            {
                Map(api);
                api.On("value")
                    .Get(() => value, get => get.WithName("value"))
                    .Post(() => Results.CreatedAtRoute("value", value: value = 1))
                    .Snapshot();
            },
            pipeline: web => web.UsePathBase("/app"));
        using var wires = await Wires.OpenAsync(app, new Uri(app.Url, url));

        Assert.EndsWith($"[{pathBase}] /api/where", (await wires.BothAsync("GET where")).Body, StringComparison.Ordinal);
        Assert.Equal("outside_prefix", (await wires.Socket.CallAsync("GET", "../where")).Problem());
        Assert.Equal("0", (await wires.Socket.SubscribeAsync(100, "value")).Body());
        Assert.EndsWith($"{app.Port}{url}value", (await wires.BothAsync("POST value")).Headers, StringComparison.Ordinal);
        Assert.Equal("1", (await wires.Socket.ReceiveAsync(100)).Body());
    }

    [Fact]
    public async Task UsePathBase_works_with_the_root_as_prefix()
    {
        await using var app = await TestApp.StartAsync(Map, pipeline: web => web.UsePathBase("/app"), prefix: "/");
        using var wires = await Wires.OpenAsync(app, new Uri(app.Url, "/app/"));

        Assert.EndsWith("[/app] /where", (await wires.BothAsync("GET where")).Body, StringComparison.Ordinal);
    }

    private static void Map(RouteGroupBuilder api) => api.On("where").Get((HttpContext context, HttpRequest request) =>
        $"{context.Connection.RemoteIpAddress} {request.Scheme}://{request.Host} [{request.PathBase}] {request.Path}");
}
