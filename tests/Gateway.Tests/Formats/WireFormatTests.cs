using System.Net.WebSockets;
using System.Text.Json;
using Microsoft.AspNetCore.Rewrite;
using Microsoft.AspNetCore.Routing;
using Twinwire.Formats;
using Twinwire.Outgoing;
using Twinwire.Protocol;

namespace Twinwire.Tests.Formats;

public sealed class WireFormatTests
{
    [Fact]
    public async Task A_format_greets_answers_by_itself_and_reaches_the_prefix_and_nothing_else()
    {
        await using var app = await StartAsync(pipeline: web => web.MapGet("/secret", () => 1));
        using var socket = await ConnectAsync(app);
        Assert.Equal("Welcome", (string?)(await socket.ReceiveAsync())["type"]);
        await socket.SendAsync("""{"i":4,"p":"answer"}""");
        Assert.Equal(299, (int)(await socket.ReceiveAsync(4))["status"]!);
        await socket.SendAsync("""[{"i":1,"p":"one"},{"i":2,"p":"../secret"},{"i":3,"t":"Subscribe","p":"one"}]""");

        Assert.Equal(1, (int)(await socket.ReceiveAsync(1))["body"]!);
        Assert.Equal("outside_prefix", (string?)(await socket.ReceiveAsync(2))["body"]!["code"]);
        Assert.Equal("Snapshot", (string?)(await socket.ReceiveAsync(3))["type"]);
        Assert.Equal(404, (int)(await app.Http.GetAsync("short")).StatusCode);
    }

    [Theory]
    [InlineData("/base/API/Short")]
    [InlineData("/short")]
    public async Task The_prefix_is_found_behind_a_path_base_or_a_rewrite(string path)
    {
        await using var app = await StartAsync(pipeline: web =>
            web.UsePathBase("/base").UseRewriter(new RewriteOptions().AddRewrite("^short$", "api/short", true)).UseRouting());
        using var socket = await RawSocket.ConnectAsync(new Uri(app.Url, path));
        await socket.SendAsync("""{"i":1,"p":"one"}""");

        Assert.Equal(1, (int)(await socket.ReceiveAsync(1))["body"]!);
    }

    [Theory]
    [InlineData("/", "/short", "/short/short")]
    [InlineData("/api", "/base", "/base/old")]
    public async Task A_call_keeps_the_path_base_of_its_handshake(string prefix, string pathBase, string path)
    {
        await using var app = await TestApp.StartAsync(
            api =>
            {
                api.MapGet("base", (HttpRequest request) => new[] { request.PathBase.Value });
                api.MapWireFormat("short", () => new ShortFormat());
            },
            pipeline: web =>
                web.UsePathBase(pathBase).UseRewriter(new RewriteOptions().AddRewrite("^old$", "api/short", true)).UseRouting(),
            prefix: prefix);
        using var socket = await RawSocket.ConnectAsync(new Uri(app.Url, path));
        await socket.SendAsync("""{"i":1,"p":"base"}""");

        Assert.Equal(pathBase, (string?)(await socket.ReceiveAsync(1))["body"]![0]);
    }

    [Fact]
    public async Task Authorization_on_the_format_itself_guards_its_handshake()
    {
        await using var app = await StartAsync(api => api.MapWireFormat("staff", () => new ShortFormat()).RequireAuthorization());
        var url = new Uri(app.Url, "staff");
        await Assert.ThrowsAsync<WebSocketException>(() => RawSocket.ConnectAsync(url));

        using var socket = await RawSocket.ConnectAsync(url, ("Authorization", $"Bearer {Tokens.For("ann")}"));
        await socket.SendAsync("""{"i":1,"p":"one"}""");
        Assert.Equal(200, (int)(await socket.ReceiveAsync(1))["status"]!);
    }

    [Fact]
    public async Task The_groups_authorization_meets_each_call_but_not_the_handshake()
    {
        await using var app = await StartAsync(api => api.RequireAuthorization());
        using var socket = await ConnectAsync(app);
        await socket.SendAsync("""{"i":1,"p":"one"}""");
        Assert.Equal(401, (int)(await socket.ReceiveAsync(1))["status"]!);

        await socket.SendAsync($$"""[{"t":"Auth","k":"{{Tokens.For("ann")}}"},{"i":2,"p":"one"}]""");
        Assert.Equal(200, (int)(await socket.ReceiveAsync(2))["status"]!);
        await Assert.ThrowsAsync<WebSocketException>(
            () => RawSocket.ConnectAsync(new Uri(app.Url, "short"), ("Origin", "https://elsewhere.example")));
    }

    [Theory]
    [InlineData("""{"i":1,"p":"refuse"}""", "Reply", "malformed_message")]
    [InlineData("""{"i":1}""", "Reply", "malformed_message")]
    [InlineData("""{"i":1,"t":"Welcome"}""", "Error", "malformed_message")]
    [InlineData("""{"i":1,""", "Error", "malformed_message")]
    [InlineData("""{"i":1,"p":"one","b":[[[[1]]]]}""", "Reply", "body_too_deep")]
    [InlineData("""{"i":1,"p":"one","b":{"text":"LONG"}}""", "Reply", "message_too_large")]
    [InlineData("""{"i":1,"t":"Subscribe","p":"one","LONG":1}""", "End", "message_too_large")]
    [InlineData("""{"i":1,"t":"Auth","k":"LONG"}""", "Auth", "message_too_large")]
    [InlineData("""[{"i":1,"p":"LONG"}]""", "Error", "message_too_large")]
    public async Task A_faulty_frame_is_refused_under_its_id_and_costs_nothing_else(string frame, string type, string code)
    {
        await using var app = await StartAsync(
            options: options => (options.MaxJsonDepth, options.MaxMessageBytes, options.MaxSocketLength) = (3, 2048, 1024));
        using var socket = await ConnectAsync(app);
        await socket.SendAsync(frame.Replace("LONG", new string('x', 3000)));
        await socket.SendAsync("""{"i":2,"p":"one","b":[[[1]]]}""");

        var refusal = await socket.ReceiveAsync(message => (int)message["status"]! >= 400);
        Assert.Equal((type, code), ((string?)refusal["type"], (string?)refusal["body"]!["code"]));
        Assert.Equal(type == "Error" ? null : 1, (int?)refusal["id"]);
        Assert.Equal(200, (int)(await socket.ReceiveAsync(2))["status"]!);
    }

    [Theory]
    [InlineData("""{"t":"no such type"}""")]
    [InlineData("""{"i":1,"p":"throw"}""")]
    public async Task A_format_that_throws_loses_only_its_own_socket(string frame)
    {
        await using var app = await StartAsync(api => api.MapGet("throw", (GatewayConnection me) => me.SendAsync("throw")));
        using var failing = await ConnectAsync(app);
        using var other = await ConnectAsync(app);
        await other.ReceiveAsync();
        await failing.SendAsync(frame);
        await Wait.UntilAsync(() => app.ConnectionCount == 1);

        await other.SendAsync("""{"i":1,"p":"one"}""");
        Assert.Equal(200, (int)(await other.ReceiveAsync(1))["status"]!);
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 3)]
    public void An_event_is_written_once_for_each_format_that_shares_it(bool shares, int expected)
    {
        var (written, kinds) = (new int[2], new[] { new object(), new object() });
        var broadcast = new Broadcast(new() { Type = MessageType.Event, Name = "twice" });
        for (var i = 0; i < 6; i++)
        {
            var kind = i % 2;
            var frames = new FrameBuffer(
                new ExclusiveFormat(new ShortFormat(() => written[kind]++, shares), kinds[kind]));
            frames.Add(new Message { Name = "before" });
            frames.Add(broadcast);
            frames.Add(new Message { Name = "never" });

            Assert.Equal(
                ["before", "twice", "twice"],
                Enumerable.Range(0, frames.Count).Select(n => JsonElement.Parse(frames[n].Span).GetProperty("name").GetString()));
        }

        Assert.Equal([expected, expected], written);
    }

    [Fact]
    public async Task Reading_and_writing_never_overlap()
    {
        await using var app = await StartAsync();
        using var socket = await ConnectAsync(app);
        for (var id = 1; id <= 200; id++)
        {
            await socket.SendAsync($$"""{"i":{{id}},"p":"one"}""");
        }

        for (var id = 1; id <= 200; id++)
        {
            Assert.Equal(200, (int)(await socket.ReceiveAsync(id))["status"]!);
        }
    }

    [Fact]
    public async Task Mistakes_in_mapping_are_named()
    {
        await using var app = await StartAsync(api =>
        {
            Assert.Throws<ArgumentException>(() => api.MapWireFormat("/", () => new ShortFormat()));
            Assert.Throws<ArgumentException>(() => api.MapWireFormat("{name}", () => new ShortFormat()));
            Assert.Throws<InvalidOperationException>(() => api.MapWireFormat("/SHORT/", () => new ShortFormat()));
            Assert.Throws<InvalidOperationException>(() => api.MapGroup("inner").MapWireFormat("x", () => new ShortFormat()));
        });
    }

    [Fact]
    public async Task A_call_forwarded_from_http_has_that_requests_credentials_and_stays_below_the_prefix()
    {
        await using var app = await StartAsync(api =>
        {
            api.RequireAuthorization().MapGet("cookie", (HttpResponse response) => response.Cookies.Append("a", "b"));
            api.MapWireFormat("web", () => new ShortFormat()).MapGet("call", async (HttpContext context, string path) =>
                (await context.ForwardToGatewayAsync(new() { Type = MessageType.Call, Method = "GET", Path = path })).Status);
        }, pipeline: web => web.MapGet("/secret", () => 1));
        Assert.Equal("401", await app.Http.GetStringAsync("web/call?path=one"));

        app.Http.DefaultRequestHeaders.Authorization = new("Bearer", Tokens.For("ann"));
        Assert.Equal("200", await app.Http.GetStringAsync("web/call?path=one"));
        Assert.Equal("404", await app.Http.GetStringAsync("web/call?path=../secret"));
        Assert.Equal(
            ["a=b; path=/"], (await app.Http.GetAsync("web/call?path=cookie")).Headers.GetValues("Set-Cookie"));

        using var socket = await RawSocket.ConnectAsync(app.Url);
        Assert.Equal(404, (int)(await socket.CallAsync("GET", "web/call?path=one"))["body"]!);
    }

    private static Task<RawSocket> ConnectAsync(TestApp app) => RawSocket.ConnectAsync(new Uri(app.Url, "short"));

    private static Task<TestApp> StartAsync(
        Action<RouteGroupBuilder>? map = null, Action<GatewayOptions>? options = null, Action<WebApplication>? pipeline = null) =>
        TestApp.StartAsync(
            api =>
            {
                api.On("one").Get(() => 1).Snapshot();
                api.MapWireFormat("short", () => new ShortFormat());
                map?.Invoke(api);
            },
            options, Tokens.AddTo, pipeline);
}
