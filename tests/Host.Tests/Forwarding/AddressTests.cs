namespace Twinwire.Host.Tests;

public sealed class AddressTests
{
    private const string Shop = """ "upstreams": [{"prefix": "/shop", "url": "UPSTREAM/api/v1/"}] """;

    [Fact]
    public async Task The_longest_prefix_picks_the_upstream_and_the_rest_of_the_URL_is_untouched()
    {
        await using var rig = await Rig.StartAsync(
            Service.Json(_ => 1),
            """ "upstreams": [{"prefix": "a", "url": "UPSTREAM"}, {"prefix": "a/b", "url": "UPSTREAM/v1/"}] """);
        (string Asked, string Forwarded)[] paths =
        [
            ("a", "/"), ("a/", "/"), ("A/bc", "/bc"), ("a/b", "/v1"), ("a/b/", "/v1/"), ("a/b/x/../y", "/v1/y"),
            ("a/x%2Fy/%252F/%C3%A9;v=1?q=a+b%26c&q=&ids[]=1", "/x%2Fy/%252F/%C3%A9;v=1?q=a+b%26c&q=&ids[]=1"),
        ];

        foreach (var (asked, forwarded) in paths)
        {
            rig.Service.Requests.Clear();
            await rig.BothAsync($"GET {asked}");
            Assert.Equal([forwarded, forwarded], rig.Service.Requests.Select(request => request.Target));
        }

        await (await rig.ConnectAsync()).CallAsync("GET", "a/é 😀?q=é HTTP/1.1");
        Assert.Equal("/%C3%A9%20%F0%9F%98%80?q=%C3%A9%20HTTP/1.1", rig.Service.Requests.Last().Target);
        Assert.Equal((404, "no_endpoint"), await rig.BothAsync("GET ab"));
    }

    [Fact]
    public async Task No_path_leads_out_of_the_base_path()
    {
        await using var rig = await Rig.StartAsync(Service.Json(_ => 1), Shop);

        foreach (var path in new[] { "../x", "%2e%2e/x", "..%2Fx", "a%2f..%2f..%2fx", "..%5Cx", "..;/x", "%252e%252e/x" })
        {
            Assert.InRange((await rig.BothAsync($"GET shop/{path}")).Status, 400, 404);
        }

        Assert.Empty(rig.Service.Requests);
    }

    [Fact]
    public async Task No_path_header_or_redirect_chooses_the_host()
    {
        await using var other = await Service.StartAsync(Service.Json(_ => 0));
        var host = new Uri(other.Url).Authority;
        await using var rig = await Rig.StartAsync(Service.Empty(context => context.Response.Redirect($"{other.Url}/x")));
        var socket = await rig.ConnectAsync();

        foreach (var path in new[] { $"/{host}/x", $"@{host}/x", $"\\{host}/x", $"{other.Url}/x", $"%2F{host}" })
        {
            var reply = await rig.SendAsync($"GET {path}", null, $"Host: {host}", $"X-Forwarded-Host: {host}");
            Assert.Equal((302, $"{other.Url}/x"), (reply.Status, reply.Headers["location"]));
            Assert.InRange((await socket.CallAsync("GET", path)).Status(), 302, 400);
        }

        var watch = await socket.SubscribeAsync(1, "x");
        Assert.Equal(("end", 302), (watch.Type(), watch.Status()));
        Assert.Empty(other.Requests);
        Assert.All(rig.Service.Requests, request => Assert.Equal(rig.Service.Url, $"http://{request.Headers.Host}"));
    }

    [Theory]
    [InlineData("", "127.0.0.1 http GATEWAY")]
    [InlineData("\"trustedProxies\": [\"127.0.0.0/8\"]", "192.0.2.1 https public.test")]
    public async Task Forwarding_headers_count_only_from_a_trusted_proxy(string config, string expected)
    {
        await using var rig = await Rig.StartAsync(Service.Json(_ => 1), config);

        await rig.SendAsync(
            "GET x", null, "X-Forwarded-For: 192.0.2.66, 192.0.2.1", "X-Forwarded-Proto: https", "X-Forwarded-Host: public.test",
            "Forwarded: for=192.0.2.66", "X-Real-IP: 192.0.2.66", "X_Forwarded_For: 192.0.2.66", "Proxy: 192.0.2.66");

        var headers = rig.Service.Requests.Single().Headers;
        Assert.Equal(
            expected.Replace("GATEWAY", rig.Url.Authority, StringComparison.Ordinal),
            $"{headers["X-Forwarded-For"]} {headers["X-Forwarded-Proto"]} {headers["X-Forwarded-Host"]}");
        Assert.DoesNotContain(headers, header => header.Value.ToString().Contains(".66", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Addresses_in_headers_become_the_gateways()
    {
        await using var rig = await Rig.StartAsync(Service.Hang, Shop);
        var (theirs, ours) = ($"{rig.Service.Url}/api/v1", $"{rig.Url}shop");
        (string Name, string Sent, string Seen)[] headers =
        [
            ("location", $"{theirs}/7?a=b#c", $"{ours}/7?a=b#c"), ("location", "/api/v1", "/shop"), ("location", "7", "7"),
            ("location", "/api/v10", "/api/v10"), ("location", "https://sso.test/api/v1/x", "https://sso.test/api/v1/x"),
            ("content-location", "/api/v1/7", "/shop/7"),
            ("link", $"<{theirs}?p=2>; rel=next, </api/v1/z>; rel=last", $"<{ours}?p=2>; rel=next, </shop/z>; rel=last"),
            ("set-cookie", "a=1; Domain=inner.test; Path=/api/v1/me; HttpOnly", "a=1; Path=/shop/me; HttpOnly"),
            ("set-cookie", "a=1; path=/api", "a=1; Path=/shop"), ("set-cookie", "path=/api; Path=/", "path=/api; Path=/"),
            ("content-disposition", "attachment; filename=é", "attachment; filename=Ã©"),
        ];

        foreach (var (name, sent, seen) in headers)
        {
            rig.Service.Answer = Service.Empty(context => context.Response.Headers[name] = sent);
            Assert.Equal(seen, (await rig.SendAsync("POST shop")).Headers[name]);
        }
    }

    [Fact]
    public async Task A_watcher_of_a_missing_item_sees_it_created()
    {
        await using var rig = await Rig.StartAsync(Service.Text("{}", status: 404), Shop);
        var socket = await rig.ConnectAsync();
        Assert.Equal(404, (await socket.SubscribeAsync(1, "shop/todos/7")).Status());

        rig.Service.Answer = context =>
        {
            context.Response.Headers.Location = $"{rig.Service.Url}/api/v1/todos/7";
            return Service.Text("7", status: HttpMethods.IsPost(context.Request.Method) ? 201 : 200)(context);
        };
        await rig.SendAsync("POST shop/todos");

        Assert.Equal("7", (await socket.ReceiveAsync(1)).Body());
    }
}
