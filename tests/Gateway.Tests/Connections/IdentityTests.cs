using System.Net.WebSockets;
using System.Security.Claims;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.Cookies;

namespace Twinwire.Tests.Connections;

public sealed class IdentityTests
{
    private readonly FakeTimeProvider _time = new(new DateTimeOffset(2030, 1, 1, 0, 0, 0, TimeSpan.Zero));

    private static void Map(Microsoft.AspNetCore.Routing.RouteGroupBuilder api)
    {
        api.On("me").Get((ClaimsPrincipal user) => user.Identity!.Name ?? "nobody");
        api.On("header").Get((HttpRequest request) => request.Headers.Authorization.ToString());
        api.On("login").Post((HttpContext context) =>
            context.SignInAsync(new(new ClaimsIdentity([new Claim(ClaimTypes.Name, "carol")], "cookie"))));
    }

    private Task<TestApp> StartAsync() => TestApp.StartAsync(Map, services: Tokens.AddTo, time: _time);

    private Task<TestApp> StartWithCookiesAsync(Action<GatewayOptions>? options = null) => TestApp.StartAsync(
        Map,
        options,
        services =>
        {
            services.AddDataProtection().Services.AddSingleton<Microsoft.AspNetCore.DataProtection.IDataProtectionProvider>(
                new Microsoft.AspNetCore.DataProtection.EphemeralDataProtectionProvider());
            services.AddAuthentication(CookieAuthenticationDefaults.AuthenticationScheme)
                .AddCookie(cookie => cookie.ExpireTimeSpan = TimeSpan.FromSeconds(30));
        },
        time: _time);

    private static async Task<(string, string)> SignInAsync(TestApp app) =>
        ("Cookie", (await app.Http.PostAsync("login", null)).Headers.GetValues("Set-Cookie").Single().Split(';')[0]);

    private string Token(string user, int seconds = 3600) => Tokens.For(user, TimeSpan.FromSeconds(seconds), _time);

    [Fact]
    public async Task Welcome_gives_the_connection_its_limits_and_the_time_that_the_token_has_left()
    {
        await using var app = await StartAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);

        var welcome = await socket.HelloAsync(Token("alice", 60));

        Assert.Equal(app.Gateway.Connections.Single().Id, (string?)welcome["connection"]);
        Assert.Equal(60_000, (int)welcome["expiresInMs"]!);
        Assert.Equal(65_536, (int)welcome["limits"]!["maxSocketLength"]!);
        Assert.Equal("malformed_message", (await socket.HelloAsync()).Problem());
    }

    [Fact]
    public async Task A_call_sent_right_behind_hello_runs_as_its_user()
    {
        await using var app = await StartAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);

        await socket.SendAsync(new { type = "hello", token = Token("alice") });
        await socket.SendAsync(new { id = 1, method = "GET", path = "me" });

        Assert.Equal("welcome", (await socket.ReceiveAsync()).Type());
        Assert.Equal("alice", (await socket.ReceiveAsync()).Text());
    }

    [Theory]
    [InlineData("forged")]
    [InlineData("line\r\nbreak")]
    public async Task A_rejected_token_in_hello_closes_the_socket_and_is_not_logged(string token)
    {
        await using var app = await StartAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);

        var answer = await socket.HelloAsync(token);

        Assert.Equal(("error", 401, "token_refused"), (answer.Type(), answer.Status(), answer.Problem()));
        Assert.Equal(4401, await socket.ClosedAsync());
        Assert.DoesNotContain(app.Logs.Lines, line => line.Text.Contains(token, StringComparison.Ordinal));
    }

    [Fact]
    public async Task Auth_signs_in_and_renews_but_another_user_closes_the_socket()
    {
        await using var app = await StartAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);
        Assert.Equal("nobody", (await socket.CallAsync("GET", "me")).Text());

        await socket.SendAsync(new { type = "auth", token = Token("alice", 10) });
        Assert.Equal(200, (await socket.ReceiveAsync("auth")).Status());
        await socket.SendAsync(new { type = "auth", token = Token("alice") });
        Assert.Equal(3_600_000, (int)(await socket.ReceiveAsync("auth"))["expiresInMs"]!);
        _time.Advance(TimeSpan.FromSeconds(11));
        Assert.Equal("alice", (await socket.CallAsync("GET", "me")).Text());

        await socket.SendAsync(new { type = "auth", token = Token("bob") });
        Assert.Equal(4409, await socket.ClosedAsync());
    }

    [Fact]
    public async Task A_rejected_renewal_keeps_the_old_token_until_the_fifth()
    {
        await using var app = await StartAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);
        await socket.HelloAsync(Token("alice"));

        for (var attempt = 1; attempt <= 5; attempt++)
        {
            Assert.Equal("alice", (await socket.CallAsync("GET", "me")).Text());
            await socket.SendAsync(new { type = "auth", token = "forged" });
            Assert.Equal(401, (await socket.ReceiveAsync("auth")).Status());
        }

        Assert.Equal(4401, await socket.ClosedAsync());
    }

    [Fact]
    public async Task A_token_that_the_server_cannot_judge_is_passed_on_and_cannot_be_swapped()
    {
        await using var app = await TestApp.StartAsync(Map);
        using var socket = await RawSocket.ConnectAsync(app.Url);

        await socket.HelloAsync("opaque");
        Assert.Equal("Bearer opaque", (await socket.CallAsync("GET", "header")).Text());

        await socket.SendAsync(new { type = "auth", token = "another" });
        Assert.Equal(4409, await socket.ClosedAsync());
    }

    [Theory]
    [InlineData(10, 10)]
    [InlineData(3600, 30)]
    public async Task A_cookie_is_replayed_until_its_age_limit_or_its_own_expiry(int maxAgeSeconds, int closedAfter)
    {
        await using var app = await StartWithCookiesAsync(options => options.MaxCookieAge = TimeSpan.FromSeconds(maxAgeSeconds));
        using var socket = await RawSocket.ConnectAsync(app.Url, await SignInAsync(app));
        await socket.HelloAsync();

        _time.Advance(TimeSpan.FromSeconds(closedAfter - 1));
        Assert.Equal("carol", (await socket.CallAsync("GET", "me")).Text());
        _time.Advance(TimeSpan.FromSeconds(1));

        Assert.Equal(4408, await socket.ClosedAsync());
    }

    [Theory]
    [InlineData("own", null, "carol")]
    [InlineData("https://app.example", "https://app.example", "carol")]
    [InlineData("https://other.example", "*", "nobody")]
    [InlineData("https://other.example", "https://app.example", null)]
    [InlineData("http://127.0.0.1:1", null, null)]
    [InlineData("null", null, null)]
    public async Task A_page_acts_with_the_cookie_only_from_the_own_or_a_listed_origin(
        string origin, string? listed, string? user)
    {
        await using var app =
            await StartWithCookiesAsync(options => options.AllowedOrigins.Add(listed ?? "https://unused.example"));
        var connecting = RawSocket.ConnectAsync(
            app.Url, await SignInAsync(app), ("Origin", origin == "own" ? $"http://127.0.0.1:{app.Port}" : origin));

        if (user is null)
        {
            Assert.Contains(
                "403", (await Assert.ThrowsAsync<WebSocketException>(() => connecting)).Message, StringComparison.Ordinal);
            Assert.Contains(app.Logs.Lines, line => line.Text.Contains("AllowedOrigins", StringComparison.Ordinal));
            return;
        }

        using var socket = await connecting;
        Assert.Equal(user, (await socket.CallAsync("GET", "me")).Text());
        Assert.Equal(user, app.Gateway.Connections.Single().UserId ?? "nobody");
    }
}
