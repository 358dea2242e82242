using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Server.Kestrel.Core;

namespace Twinwire.Compat.Tests;

public sealed class WebSocketApiHttpTests
{
    private const string Elsewhere = "https://elsewhere.example";

    [Theory]
    [InlineData("https://friend.example", 403, "origin_refused")]
    [InlineData("*", 200, "")]
    [InlineData(Elsewhere, 200, "session=1")]
    public async Task A_page_of_another_origin_is_trusted_as_far_as_on_the_socket(string allowed, int status, string expected)
    {
        await using var app = await CompatApp.StartAsync(
            MapHeader, services => services.Configure<GatewayOptions>(options => options.AllowedOrigins.Add(allowed)));
        app.Http.DefaultRequestHeaders.Add("Origin", Elsewhere);
        app.Http.DefaultRequestHeaders.Add("Cookie", "session=1");
        using var response = await app.Http.PostAsync("legacy/1/header/cookie", content: null);
        var frame = (await response.Content.ReadFromJsonAsync<JsonNode>())!;

        Assert.Equal(status, (int)response.StatusCode);
        Assert.Equal(expected, (string?)(status == 200 ? frame["body"]!["value"] : frame["error"]!["name"]));
    }

    [Fact]
    public async Task The_header_that_proves_a_script_sent_a_request_is_not_made_up()
    {
        await using var app = await CompatApp.StartAsync(MapHeader);
        Assert.Equal("", await SeenAsync());

        app.Http.DefaultRequestHeaders.Add("X-Requested-With", "script");
        Assert.Equal("script", await SeenAsync());

        async Task<string?> SeenAsync() =>
            (string?)(await app.Http.GetFromJsonAsync<JsonNode>("legacy/1/header/x-requested-with"))!["body"]!["value"];
    }

    [Fact]
    public async Task An_output_cache_does_not_answer_for_a_live_endpoint()
    {
        await using var app = await CompatApp.StartAsync(
            services: services => services.AddOutputCache(cache => cache.AddBasePolicy(policy => policy.Cache())),
            pipeline: web => web.UseOutputCache());
        foreach (var value in new[] { 1, 2 })
        {
            (await app.Http.PutAsJsonAsync("values/a", value)).EnsureSuccessStatusCode();
            Assert.Equal(value, (int)(await app.Http.GetFromJsonAsync<JsonNode>("legacy/1/values/a"))!["body"]!);
        }
    }

    // The client ignores the status, and takes any JSON without an "error" for a success.
    [Theory]
    [InlineData("refuse", HttpStatusCode.Forbidden)]
    [InlineData("throw", HttpStatusCode.InternalServerError)]
    public async Task A_failure_in_middleware_does_not_look_like_a_result(string name, HttpStatusCode status)
    {
        await using var app = await CompatApp.StartAsync(pipeline: web => web.Run(context =>
        {
            context.Response.StatusCode = StatusCodes.Status403Forbidden;
            return name == "throw" ? throw new InvalidOperationException("A fault for the tests.") : Task.CompletedTask;
        }));
        using var response = await app.Http.PostAsJsonAsync("legacy/1/same", 1);

        Assert.Equal((status, ""), (response.StatusCode, await response.Content.ReadAsStringAsync()));
    }

    [Fact]
    public async Task A_body_that_the_server_refuses_is_an_error_in_the_clients_form()
    {
        await using var app = await CompatApp.StartAsync(
            services: services => services.Configure<KestrelServerOptions>(kestrel => kestrel.Limits.MaxRequestBodySize = 10));
        using var response = await app.Http.PostAsJsonAsync("legacy/1/same", new string('x', 20));

        Assert.Equal(413, (int?)(await response.Content.ReadFromJsonAsync<JsonNode>())!["error"]?["status"]);
    }

    private static void MapHeader(RouteGroupBuilder api) =>
        api.Map("header/{name}", (string name, HttpRequest request) => new { value = $"{request.Headers[name]}" });
}
