using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Server.Kestrel.Core;

namespace Twinwire.Tests.Dispatch;

public sealed class HeaderTests
{
    [Theory]
    [InlineData("Host")]
    [InlineData("cookie")]
    [InlineData("Origin")]
    [InlineData("Authorization")]
    [InlineData("Forwarded")]
    [InlineData("X-Forwarded-For")]
    [InlineData("X-Forwarded-User")]
    [InlineData("X-Client-Cert")]
    [InlineData("Content-Length")]
    [InlineData("Accept-Encoding")]
    [InlineData("X-Tenant")]
    public async Task A_message_may_set_only_allow_listed_headers(string name)
    {
        await using var app = await TestApp.StartAsync(MapEcho);
        using var socket = await RawSocket.ConnectAsync(app.Url);

        var reply = await socket.CallAsync("GET", "headers", headers: new() { [name] = "1" });

        Assert.Equal((400, "header_not_allowed", "http"), (reply.Status(), reply.Problem(), (string?)reply["retry"]));
        Assert.Contains(name, reply.Problem("detail"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_allowed_header_replaces_the_handshakes_for_that_call_alone()
    {
        await using var app = await TestApp.StartAsync(MapEcho, options => options.AllowedHeaders.Add("X-Tenant"));
        using var socket = await RawSocket.ConnectAsync(app.Url, ("X-Tenant", "red"));

        Assert.Equal("blue", (await HeadersAsync(socket, new() { ["x-tenant"] = "blue" }))["x-tenant"]);
        Assert.Equal("red", (await HeadersAsync(socket))["x-tenant"]);
    }

    [Fact]
    public async Task Headers_that_describe_the_handshake_itself_are_dropped_from_requests()
    {
        await using var app = await TestApp.StartAsync(MapEcho);
        using var socket = await RawSocket.ConnectAsync(
            app.Url,
            ("Accept-Encoding", "gzip"),
            ("Cache-Control", "no-cache"),
            ("Idempotency-Key", "1"),
            ("User-Agent", "tests"),
            ("Cookie", "a=b"));

        Assert.Equal(["cookie", "host", "user-agent", "x-requested-with"], (await HeadersAsync(socket)).Keys.Order());
    }

    [Fact]
    public async Task A_page_admitted_by_the_wildcard_gets_no_identity_that_a_proxy_derived_from_its_cookie()
    {
        await using var app = await TestApp.StartAsync(MapEcho, options => options.AllowedOrigins.Add("*"));
        using var socket = await RawSocket.ConnectAsync(
            app.Url,
            ("Origin", "https://other.example"),
            ("Cookie", "proxy=session"),
            ("Authorization", "Basic YTpi"),
            ("X-Forwarded-User", "ann"),
            ("Remote-User", "ann"),
            ("X-Forwarded-Proto", "https"));

        Assert.Equal(["host", "origin", "x-forwarded-proto", "x-requested-with"], (await HeadersAsync(socket)).Keys.Order());
    }

    [Theory]
    [InlineData("GET", "a\r\nCookie: b", "control character")]
    [InlineData("CONNECT", "a", "HTTP method")]
    [InlineData("GET /", "a", "HTTP method")]
    public async Task What_could_not_be_written_in_HTTP_is_refused(string method, string value, string cause)
    {
        await using var app = await TestApp.StartAsync(MapEcho);
        using var socket = await RawSocket.ConnectAsync(app.Url);

        var reply = await socket.CallAsync(method, "headers", headers: new() { ["Prefer"] = value });

        Assert.Equal(400, reply.Status());
        Assert.Contains(cause, reply.Problem("detail"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Kestrels_limits_on_path_headers_and_body_hold_for_messages()
    {
        await using var app = await TestApp.StartAsync(
            api => api.On("{name}").Post((string[] body) => body.Length),
            services: services => services.Configure<KestrelServerOptions>(kestrel =>
            {
                kestrel.Limits.MaxRequestLineSize = 100;
                kestrel.Limits.MaxRequestHeadersTotalSize = 500;
                kestrel.Limits.MaxRequestHeaderCount = 8;
                kestrel.Limits.MaxRequestBodySize = 50;
            }));
        using var wires = await Wires.OpenAsync(app);
        var nine = new GatewayOptions().AllowedHeaders.Take(9).ToDictionary(name => name, _ => "1");

        await ExpectAsync(200, "POST x", $"[\"{new string('a', 46)}\"]");
        await ExpectAsync(413, "POST x", $"[\"{new string('a', 47)}\"]");
        await ExpectAsync(414, $"POST {new string('a', 101)}", "[]");
        await ExpectAsync(431, "POST x", "[]", $"Prefer: {new string('a', 501)}");
        var reply = await wires.Socket.CallAsync("POST", "x", headers: nine);
        Assert.Equal((431, "KestrelServerLimits.MaxRequestHeaderCount"), (reply.Status(), reply.Problem("limit")));

        async Task ExpectAsync(int status, string request, string body, string? header = null)
        {
            Assert.Equal(status, (await wires.HttpAsync(request, body, header)).Status);
            Assert.Equal(status, (await wires.SocketAsync(request, body, header)).Status);
        }
    }

    [Theory]
    [InlineData("\"body\":[1, 2]", "application/json 5B312C20325D")]
    [InlineData("\"encoding\":\"text\",\"body\":\"\\u00e9\"", "text/plain; charset=utf-8 C3A9")]
    [InlineData("\"encoding\":\"base64\",\"body\":\"AP8=\"", "application/octet-stream 00FF")]
    [InlineData("\"encoding\":\"text\",\"headers\":{\"content-type\":\"text/json\"},\"body\":\"{\"", "text/json 7B")]
    public async Task A_bodys_encoding_decides_its_bytes_and_default_type(string fields, string seen)
    {
        await using var app = await TestApp.StartAsync(api => api.On("x").Post(async (HttpRequest request) =>
        {
            var bytes = new byte[request.ContentLength!.Value];
            await request.Body.ReadExactlyAsync(bytes);
            return $"{request.ContentType} {Convert.ToHexString(bytes)}";
        }));
        using var socket = await RawSocket.ConnectAsync(app.Url);

        await socket.SendAsync($$"""{"id":1,"method":"POST","path":"x",{{fields}}}""");

        Assert.Equal(seen, (await socket.ReceiveAsync(1)).Text());
    }

    private static void MapEcho(RouteGroupBuilder api) => api.On("headers").Any((HttpRequest request) =>
        request.Headers.ToDictionary(pair => pair.Key.ToLowerInvariant(), pair => pair.Value.ToString()));

    private static async Task<Dictionary<string, string?>> HeadersAsync(RawSocket socket, Dictionary<string, string>? own = null)
    {
        var reply = await socket.CallAsync("GET", "headers", headers: own);
        return reply["body"]!.AsObject().ToDictionary(pair => pair.Key, pair => (string?)pair.Value);
    }
}
