using Microsoft.AspNetCore.Http.Features;

namespace Twinwire.Tests.Dispatch;

public sealed class PathTests
{
    [Theory]
    [InlineData("a%2Fb/c%2fd", "/api/a%2Fb/c%2fd")]
    [InlineData("a%20b+c%3F%23", "/api/a b+c?#")]
    [InlineData("%252e%252e/a", "/api/%2e%2e/a")]
    [InlineData("a/./b/../c", "/api/a/c")]
    [InlineData("a/%2e%2E/b/.", "/api/b/")]
    [InlineData("../api/a", "/api/a")]
    [InlineData("a//.b/...", "/api/a//.b/...")]
    [InlineData("%FF%zz%", "/api/%FF%zz%")]
    [InlineData("a:b/http://c", "/api/a:b/http://c")]
    public async Task The_path_is_decoded_and_normalised_as_Kestrel_does(string written, string seen)
    {
        await using var app = await StartAsync();
        using var wires = await Wires.OpenAsync(app);

        Assert.Equal($"{seen} from /api/{written}", (await wires.BothAsync($"GET {written}")).Body);
    }

    [Fact]
    public async Task Random_paths_arrive_as_they_do_through_Kestrel()
    {
        string[] pieces =
        [
            "/", "/", "/", ".", "..", "%2e", "%2E", "%2F", "%2f", "%25", "%", "2", "e", "a", "api", "+", ";", "\\", "%5C", "%20",
            "%0A", "%C3", "%A9", "%E2%82%AC", "%F0%9F%98%80", "%ED%A0%80", "%C0%AE", "%FF", "?",
        ];
        var random = new Random(2);
        await using var app = await StartAsync();
        using var wires = await Wires.OpenAsync(app);

        for (var i = 0; i < 500; i++)
        {
            var request = $"GET a/{string.Concat(random.GetItems(pieces, random.Next(1, 10)))}";
            var (overHttp, overSocket) = (await wires.HttpAsync(request), await wires.SocketAsync(request));
            Assert.True(
                overHttp.Body == "outside" ? overSocket.Status == 404 : overHttp == overSocket,
                $"{request}: {overHttp} {overSocket}");
        }
    }

    [Theory]
    [InlineData("/a", "/api/a from /api/a")]
    [InlineData("?b", "/api from /api?b")]
    [InlineData("a?b#c", "/api/a from /api/a?b")]
    [InlineData("caf\u00e9 au lait", "/api/caf\u00e9 au lait from /api/caf\u00e9 au lait")]
    public async Task A_path_may_be_written_as_in_a_browsers_address_bar(string written, string seen)
    {
        await using var app = await StartAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);

        Assert.Equal(seen, (await socket.CallAsync("GET", written)).Text());
    }

    [Theory]
    [InlineData("..")]
    [InlineData("../admin")]
    [InlineData("/a/../../admin")]
    [InlineData("%2e%2e/admin")]
    [InlineData(".%2E/admin")]
    [InlineData("../api-admin")]
    [InlineData("../api\\admin")]
    [InlineData("../api%5Cadmin")]
    [InlineData("../api%2Fadmin")]
    public async Task The_prefix_is_checked_after_normalising(string path)
    {
        await using var app = await StartAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);

        var reply = await socket.CallAsync("GET", path);

        Assert.Equal(404, reply.Status());
        Assert.Equal("outside_prefix", reply.Problem());
    }

    [Theory]
    [InlineData("http://localhost/api/a", "whole URL")]
    [InlineData("//localhost/api/a", "whole URL")]
    [InlineData("a\r\nb", "control character")]
    [InlineData("a?b=\0", "control character")]
    [InlineData("a\u007f", "control character")]
    [InlineData("a%00b", "null character")]
    public async Task Absolute_URLs_and_control_characters_are_refused(string path, string cause)
    {
        await using var app = await StartAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);

        var reply = await socket.CallAsync("GET", path);

        Assert.Equal((400, "invalid_path"), (reply.Status(), reply.Problem()));
        Assert.Contains(cause, reply.Problem("detail"), StringComparison.Ordinal);
    }

    private static Task<TestApp> StartAsync() => TestApp.StartAsync(
        api => api.On("{**rest}").Get((HttpContext context) =>
            $"{context.Request.Path.Value} from {context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget}"),
        pipeline: web => web.MapFallback("{**rest}", () => "outside"));
}
