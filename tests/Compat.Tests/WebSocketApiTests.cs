using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.RateLimiting;

namespace Twinwire.Compat.Tests;

public sealed class WebSocketApiTests(SharedApp shared) : IClassFixture<SharedApp>
{
    [Theory]
    [InlineData("legacy/1/echo/a%2Fb/c%3Fd", 200, "a%2Fb/c?d")]
    [InlineData("legacy/1/echo/%2541", 200, "%41")]
    [InlineData("legacy/1/echo/%252e%252e/%252e%252e/outside", 200, "%2e%2e/%2e%2e/outside")]
    [InlineData("legacy/1/..%2Foutside", 404, "no_endpoint")]
    [InlineData("legacy/1/legacy/1/echo", 404, "Not Found")]
    [InlineData("legacy/1/echo?body=%7Bbroken", 400, "malformed_message")]
    [InlineData("legacy/1/echo?body=1%202", 400, "malformed_message")]
    public async Task A_name_over_http_is_decoded_once_and_stays_below_the_prefix(string target, int status, string expected)
    {
        using var response = await shared.App.Http.GetAsync(target);
        var frame = (await response.Content.ReadFromJsonAsync<JsonNode>())!;

        Assert.Equal((status, 1), ((int)response.StatusCode, (int)frame["id"]!));
        Assert.Equal(expected, (string?)(status == 200 ? frame["body"]!["rest"] : frame["error"]!["name"]));
        Assert.True(response.Headers.CacheControl!.NoStore);
    }

    [Fact]
    public async Task A_body_that_any_page_could_post_is_not_taken_for_json()
    {
        using var response = await shared.App.Http.PostAsync("legacy/1/notes", new StringContent("""{"title":"Milk"}"""));

        Assert.Equal(HttpStatusCode.UnsupportedMediaType, response.StatusCode);
    }

    [Fact]
    public async Task The_groups_authorization_and_rate_limit_meet_each_http_call_once()
    {
        await using var app = await CompatApp.StartAsync(
            api => api.RequireAuthorization().RequireRateLimiting("two"),
            services => services.AddRateLimiter(limits => limits.AddFixedWindowLimiter(
                "two", window => (window.PermitLimit, window.Window) = (2, TimeSpan.FromHours(1))).RejectionStatusCode = 429),
            web => web.UseRateLimiter());
        using var anonymous = await app.Http.GetAsync("legacy/1/text/1");
        Assert.Equal((HttpStatusCode.Unauthorized, "Bearer"), (anonymous.StatusCode, $"{anonymous.Headers.WwwAuthenticate}"));

        app.Http.DefaultRequestHeaders.Authorization = new("Bearer", Tokens.For("ann"));
        foreach (var status in new[] { 200, 200, 429 })
        {
            Assert.Equal(status, (int)(await app.Http.GetAsync("legacy/1/me")).StatusCode);
        }
    }

    [Fact]
    public async Task Hooks_see_the_keys_user_and_may_speak_first_or_refuse_and_no_key_is_logged()
    {
        await using var app = await CompatApp.StartAsync(services: services => services.AddGateway().AddHooks<Doorman>());
        var (ann, eve) = (Tokens.For("ann"), Tokens.For("eve"));

        using var admitted = await app.OpenAsync("patient");
        Assert.Equal("connection", (string?)(await admitted.ExchangeAsync($"{{'event':'auth','key':'{ann}'}}"))["event"]);
        Assert.Equal("""{"id":-1,"method":"POST","name":"hi","body":"ann"}""", (await admitted.NextFrameAsync()).ToJsonString());
        Assert.Equal("ann", (string?)(await admitted.ExchangeAsync("{'id':1,'method':'GET','name':'me'}"))["body"]);

        using var refused = await app.OpenAsync("patient");
        Assert.Equal("auth-failed", (string?)(await refused.ExchangeAsync($"{{'event':'auth','key':'{eve}'}}"))["event"]);
        Assert.Equal(4403, await refused.ClosedAsync());
        Assert.DoesNotContain(app.Logs.Lines, line => $"{line}".Contains(ann) || $"{line}".Contains(eve));
    }

    [Theory]
    [InlineData("not json", -1, true)]
    [InlineData("{'method':'GET','name':'text/1'}", -1, true)]
    [InlineData("{'id':3,'method':7,'name':'text/1'}", 3, true)]
    [InlineData("{'id':3,'method':'SNAPSHOT','name':'me'}", 3, true)]
    [InlineData("{'id':3,'method':'SNAPSHOT','name':'nowhere'}", 3, false)]
    public async Task A_refusal_has_an_id_and_no_method_and_unregisters_only_if_final(string frame, int id, bool isError)
    {
        using var socket = await shared.App.OpenAsync("keyless");
        await socket.NextFrameAsync();
        var refusal = await socket.ExchangeAsync(frame);

        Assert.Equal((id, null), ((int)refusal["id"]!, refusal["method"]));
        Assert.Equal((isError, !isError), (refusal["error"] is JsonObject, refusal["unregister"] is not null));
    }

    private sealed class Doorman : IConnectionHooks
    {
        public Task OnConnectedAsync(ConnectedContext context)
        {
            if (context.Connection.UserId == "ann")
            {
                return context.Connection.SendAsync("hi", context.Connection.UserId);
            }

            context.Refuse("Not you.");
            return Task.CompletedTask;
        }
    }
}
