using System.Net.WebSockets;
using System.Security.Claims;
using System.Security.Principal;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Logging;

namespace Twinwire.Tests.Dispatch;

public sealed class CredentialTests
{
    [Fact]
    public async Task Credentials_are_replayed_with_each_call_so_no_principal_outlives_its_token()
    {
        var time = new FakeTimeProvider(DateTimeOffset.UtcNow);
        await using var app = await TestApp.StartAsync(MapMe, services: Tokens.AddTo, time: time);
        var token = Tokens.For("ann", TimeSpan.FromSeconds(5), time);
        using var wires = await Wires.OpenAsync(app, ("Authorization", $"Bearer {token}"));
        Assert.Equal("ann", (await wires.BothAsync("GET me")).Body);

        time.Advance(TimeSpan.FromSeconds(6));

        Assert.Equal(401, (await wires.BothAsync("GET me")).Status);
    }

    [Theory]
    [InlineData("Development", LogLevel.Warning)]
    [InlineData("Production", LogLevel.Debug)]
    public async Task A_cookie_that_a_write_on_the_socket_loses_is_logged(string environment, LogLevel level)
    {
        await using var app = await TestApp.StartAsync(
            api => api.On("{name}").Any((string name, HttpResponse response) =>
            {
                if (name == "session")
                {
                    response.Cookies.Append("who", "secret");
                }
            }),
            environment: environment);
        using var socket = await RawSocket.ConnectAsync(app.Url);

        await socket.CallAsync("POST", "session");
        await socket.CallAsync("GET", "session");
        await socket.CallAsync("POST", "other");

        var line = Assert.Single(app.Logs.Lines, line => line.Text.Contains("cookie", StringComparison.Ordinal));
        Assert.Equal(level, line.Level);
        Assert.StartsWith("POST /api/session set a cookie", line.Text, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("the gateway's group")]
    [InlineData("an enclosing group")]
    [InlineData("the fallback policy")]
    public async Task Authorization_does_not_lock_out_a_token_brought_in_hello(string requiredBy)
    {
        await using var app = await TestApp.StartAsync(
            _ => { },
            services: services => Tokens.AddTo(services.Configure<AuthorizationOptions>(options =>
                options.FallbackPolicy = requiredBy == "the fallback policy" ? options.DefaultPolicy : null)),
            pipeline: web =>
            {
                var outer = web.MapGroup("/v1");
                var api = outer.MapGateway("/api");
                api.On("me").Get((ClaimsPrincipal user) => user.Identity!.Name);
                var group = requiredBy switch { "the gateway's group" => api, "an enclosing group" => outer, _ => null };
                group?.RequireAuthorization();
            });
        using var wires = await Wires.OpenAsync(app, new Uri(app.Url, "/v1/api/"));
        Assert.Equal(401, (await wires.BothAsync("GET me")).Status);
        Assert.Equal(200, (await wires.HttpAsync("GET twinwire.js")).Status);

        Assert.Equal("welcome", (await wires.Socket.HelloAsync(Tokens.For("ann"))).Type());

        Assert.Equal("ann", (await wires.SocketAsync("GET me")).Body);
    }

    [Theory]
    [InlineData("a\r\nX-Admin: 1", 1)]
    [InlineData("a", 40_000)]
    public async Task A_token_that_HTTP_could_not_carry_is_refused(string piece, int times)
    {
        await using var app = await TestApp.StartAsync(_ => { });
        using var socket = await RawSocket.ConnectAsync(app.Url);

        var answer = await socket.HelloAsync(string.Concat(Enumerable.Repeat(piece, times)));

        Assert.Equal("token_refused", answer.Problem());
    }

    [Fact]
    public async Task Cookie_authentication_answers_401_and_403_rather_than_a_redirect()
    {
        await using var app = await StartWithCookiesAsync();
        using var anonymous = await Wires.OpenAsync(app);
        using var signedIn = await Wires.OpenAsync(app, await SignInAsync(app));

        Assert.Equal(401, (await anonymous.BothAsync("GET me")).Status);
        Assert.Equal(401, (await anonymous.SocketAsync("GET page")).Status);
        Assert.Equal(403, (await signedIn.SocketAsync("GET page")).Status);
        Assert.Equal("ann", (await signedIn.BothAsync("GET me")).Body);
    }

    [Fact]
    public async Task A_redirect_is_never_followed_internally()
    {
        var followed = false;
        await using var app = await TestApp.StartAsync(api =>
        {
            api.On("old").Post(() => Results.Redirect("/api/new", preserveMethod: true));
            api.On("new").Post(() => followed = true);
        });
        using var wires = await Wires.OpenAsync(app);

        Assert.Equal(new Answer(307, "location: /api/new", ""), await wires.SocketAsync("POST old"));
        Assert.False(followed);
    }

    [Fact]
    public async Task Origin_is_checked_at_the_handshake_although_the_WebSocket_middleware_accepts_any()
    {
        await using var app = await StartWithCookiesAsync();
        var cookie = await SignInAsync(app);

        var refusal = await Assert.ThrowsAsync<WebSocketException>(() =>
            RawSocket.ConnectAsync(app.Url, cookie, ("Origin", "https://other.example")));
        using var own = await RawSocket.ConnectAsync(app.Url, cookie, ("Origin", app.Url.GetLeftPart(UriPartial.Authority)));

        Assert.Contains("403", refusal.Message, StringComparison.Ordinal);
        Assert.Equal("ann", (await own.CallAsync("GET", "me")).Text());
    }

    private static void MapMe(RouteGroupBuilder api) =>
        api.On("me").Get((ClaimsPrincipal user) => user.Identity!.Name).RequireAuthorization();

    private static Task<TestApp> StartWithCookiesAsync() => TestApp.StartAsync(
        MapMe,
        services: services =>
        {
            services.AddDataProtection().UseEphemeralDataProtectionProvider();
            services.AddAuthorization().AddAuthentication().AddCookie();
        },
        pipeline: web =>
        {
            web.UseWebSockets();
            web.MapPost("/login", context => context.SignInAsync(new ClaimsPrincipal(new GenericIdentity("ann", "password"))));
            web.MapGet("/api/page", () => "page").RequireAuthorization(policy => policy.RequireRole("admin"));
        });

    private static async Task<(string, string)> SignInAsync(TestApp app)
    {
        using var response = await app.Http.PostAsync("/login", null);
        return ("Cookie", response.Headers.GetValues("Set-Cookie").Single().Split(';')[0]);
    }
}
