using System.Net.WebSockets;
using System.Threading.RateLimiting;
using Microsoft.AspNetCore.RateLimiting;
using Twinwire.Tests.Dispatch;

namespace Twinwire.Tests.Routing;

public sealed class PrefixTests
{
    [Theory]
    [InlineData("GET nothing", 404)]
    [InlineData("GET api-docs/nothing", 404)]
    [InlineData("GET number?n=x", 400)]
    [InlineData("POST number", 405)]
    [InlineData("GET throws", 500)]
    public async Task Errors_outside_the_prefix_stay_as_empty_as_the_framework_leaves_them(string request, int status)
    {
        await using var app = await TestApp.StartAsync(_ => { }, pipeline: MapSite);
        using var site = new Wires(app.Http, new Uri(app.Url, "/"), await RawSocket.ConnectAsync(app.Url), []);

        // First a request below the prefix, which must leave nothing behind on the connection.
        Assert.NotEmpty((await site.HttpAsync("GET api/nothing")).Body);
        var answer = await site.HttpAsync(request);

        Assert.Equal((status, ""), (answer.Status, answer.Body));
    }

    [Fact]
    public async Task The_developer_exception_page_is_unchanged_outside_the_prefix()
    {
        await using var app = await TestApp.StartAsync(_ => { }, pipeline: MapSite, environment: "Development");

        using var response = await app.Http.GetAsync("/throws");

        Assert.Equal("text/plain", response.Content.Headers.ContentType!.MediaType);
    }

    [Fact]
    public async Task A_plain_GET_of_the_prefix_is_the_applications()
    {
        await using var app = await TestApp.StartAsync(api => api.On("").Get(() => "index"));
        using var wires = await Wires.OpenAsync(app);

        Assert.Equal("index", await app.Http.GetStringAsync("/api"));
        Assert.Equal("index", (await wires.BothAsync("GET")).Body);
        Assert.Equal(405, (await wires.BothAsync("POST")).Status);
        Assert.Equal("index", (await wires.HttpAsync("GET", header: "Upgrade: h2c")).Body);
    }

    [Fact]
    public async Task A_fallback_and_middleware_still_answer_below_the_prefix()
    {
        await using var app = await TestApp.StartAsync(_ => { }, pipeline: web =>
        {
            // As the static files middleware does, this one stands back when an endpoint has matched.
            web.Use((context, next) => context.GetEndpoint() is null ? context.Response.WriteAsync("middleware") : next(context));
            web.MapFallback(() => "fallback");
        });
        using var wires = await Wires.OpenAsync(app);

        Assert.Equal("fallback", (await wires.BothAsync("GET")).Body);
        Assert.Equal("fallback", (await wires.BothAsync("GET some/page")).Body);
        Assert.Equal("middleware", (await wires.BothAsync("GET logo.png")).Body);
    }

    [Theory]
    [InlineData("/", "/")]
    [InlineData("", "/")]
    [InlineData("live", "/live/")]
    [InlineData("/live/", "/LIVE/")]
    [InlineData("/a/b/c", "/a/b/c/")]
    [InlineData("/caf\u00e9", "/caf%C3%A9/")]
    public async Task Any_literal_path_can_be_the_prefix(string prefix, string url)
    {
        var value = 0;
        await using var app = await TestApp.StartAsync(
            _ => { },
            pipeline: web =>
            {
                var api = web.MapGateway(prefix);
                api.On("").Get(() => "index");
                api.On("value").Get(() => value).Post(() => ++value).Snapshot();
            },
            prefix: "/other");
        using var wires = await Wires.OpenAsync(app, new Uri(app.Url, url));

        Assert.Equal("index", (await wires.SocketAsync("GET")).Body);
        Assert.Equal("no_endpoint", (await wires.Socket.CallAsync("GET", "nothing")).Problem());
        Assert.Equal("0", (await wires.Socket.SubscribeAsync(100, "value")).Body());
        (await app.Http.PostAsync($"{url}value", null)).EnsureSuccessStatusCode();
        Assert.Equal("1", (await wires.Socket.ReceiveAsync(100)).Body());
    }

    [Fact]
    public async Task Two_gateways_each_reach_only_their_own_endpoints()
    {
        await using var app = await TestApp.StartAsync(
            api => api.On("who").Get(() => "public"), pipeline: web => web.MapGateway("/admin").On("who").Get(() => "admin"));
        using var first = await Wires.OpenAsync(app);
        using var second = await Wires.OpenAsync(app, new Uri(app.Url, "/admin/"));

        Assert.Equal("public", (await first.BothAsync("GET who")).Body);
        Assert.Equal("admin", (await second.BothAsync("GET who")).Body);
        Assert.Equal("outside_prefix", (await first.Socket.CallAsync("GET", "../admin/who")).Problem());
    }

    [Fact]
    public async Task A_gateway_inside_a_group_has_the_groups_prefix_and_conventions()
    {
        await using var app = await TestApp.StartAsync(_ => { }, pipeline: web =>
        {
            var v1 = web.MapGroup("/v1").AddEndpointFilter(async (call, next) =>
                call.HttpContext.Request.Query.ContainsKey("key") ? await next(call) : Results.StatusCode(403));
            v1.MapGet("sibling", () => "sibling");
            v1.MapGateway("/live").On("double/{n}").Get((int n) => 2 * n);
        });
        using var wires = await Wires.OpenAsync(app, new Uri(app.Url, "/v1/live/"));

        Assert.Equal("8", (await wires.BothAsync("GET double/4?key")).Body);
        Assert.Equal(403, (await wires.BothAsync("GET double/4")).Status);
        Assert.Contains("Failed to bind", (await wires.BothAsync("GET double/x?key")).Body, StringComparison.Ordinal);
        Assert.Equal("outside_prefix", (await wires.Socket.CallAsync("GET", "../sibling?key")).Problem());
    }

    [Fact]
    public async Task Only_the_prefix_itself_opens_the_socket()
    {
        await using var app = await TestApp.StartAsync(api => api.On("todos").Get(() => "todos"));

        await Assert.ThrowsAsync<WebSocketException>(() => RawSocket.ConnectAsync(new Uri(app.Url, "todos")));
        await Assert.ThrowsAsync<WebSocketException>(() => RawSocket.ConnectAsync(new Uri(app.Url, "nothing")));
    }

    [Fact]
    public async Task Both_wires_draw_on_one_rate_limit_and_the_handshake_does_not()
    {
        await using var app = await TestApp.StartAsync(
            api => api.RequireRateLimiting("two").On("x").Get(() => 1),
            services: services => services.AddRateLimiter(limits => limits
                .AddFixedWindowLimiter("two", window => (window.PermitLimit, window.Window) = (2, TimeSpan.FromDays(1)))
                .RejectionStatusCode = 429),
            pipeline: web => web.UseRateLimiter());
        using var wires = await Wires.OpenAsync(app);

        Assert.Equal(200, (await wires.BothAsync("GET x")).Status);
        Assert.Equal(429, (await wires.BothAsync("GET x")).Status);
    }

    [Fact]
    public async Task Refreshes_and_token_checks_use_up_no_global_rate_limit()
    {
        var value = 0;
        await using var app = await TestApp.StartAsync(
            api => api.On("value").Get(() => value).Snapshot(),
            services: services => Tokens.AddTo(services.AddRateLimiter(limits =>
                limits.GlobalLimiter = PartitionedRateLimiter.Create((HttpContext _) => RateLimitPartition.GetFixedWindowLimiter(
                    "all", _ => new() { PermitLimit = 2, Window = TimeSpan.FromDays(1) })))),
            pipeline: web => web.UseRateLimiter());

        // The handshake takes one permit, and the subscription's first read the other.
        using var wires = await Wires.SignInAsync(app, Tokens.For("ann"));
        Assert.Equal("0", (await wires.Socket.SubscribeAsync(100, "value")).Body());
        value = 1;
        await app.Gateway.TriggerSnapshotAsync("value");

        Assert.Equal("1", (await wires.Socket.ReceiveAsync(100)).Body());
        Assert.Equal(503, (await wires.BothAsync("GET value")).Status);
    }

    private static void MapSite(WebApplication web)
    {
        web.MapGet("/number", (int n) => n);
        web.MapGet("/throws", string () => throw new InvalidOperationException());
    }
}
