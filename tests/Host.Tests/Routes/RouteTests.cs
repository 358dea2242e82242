namespace Twinwire.Host.Tests;

public sealed class RouteTests
{
    private int _writes;

    [Fact]
    public async Task The_first_route_that_matches_says_whether_a_path_is_live_and_what_it_depends_on()
    {
        await using var rig = await Rig.StartAsync(CountWrites, """
            "routes": [{"path": "stats/{id}", "dependsOn": ["teams/{id}/*"]}, {"path": "stats/*", "live": false}]
            """);
        var socket = await rig.ConnectAsync();
        Assert.Equal("not_live", (await socket.SubscribeAsync(1, "stats")).Problem());
        Assert.Equal("not_live", (await socket.SubscribeAsync(2, "stats/7/old")).Problem());
        Assert.Equal("0", (await socket.SubscribeAsync(3, "stats/7")).Body());
        Assert.Equal("0", (await socket.SubscribeAsync(4, "stats/8")).Body());

        await socket.CallAsync("POST", "teams/7/members");

        var update = Assert.Single(await socket.DrainAsync());
        Assert.Equal((3, "1"), ((int)update["id"]!, update.Body()));
    }

    [Fact]
    public async Task A_rate_limit_counts_both_wires_but_no_refresh_and_no_other_route()
    {
        await using var rig = await Rig.StartAsync(CountWrites, """
            "routes": [
              {"path": "todos", "rateLimit": {"requests": 3, "per": "1h"}},
              {"path": "other", "rateLimit": {"requests": 3, "per": "1h"}}
            ]
            """);
        var socket = await rig.ConnectAsync();
        await socket.SubscribeAsync(1, "todos");
        Assert.Equal((200, "0"), await rig.BothAsync("GET todos"));

        Assert.Equal((429, "rate_limited"), await rig.BothAsync("GET todos"));
        Assert.Equal("3600", (await rig.SendAsync("GET todos", null, "Authorization: Bearer new")).Headers["retry-after"]);
        Assert.Equal((200, "0"), await rig.BothAsync("GET other"));
        await rig.SendAsync("PUT todos/1");
        Assert.Equal("1", (await socket.ReceiveAsync(1)).Body());
    }

    [Fact]
    public async Task No_spelling_of_a_path_gets_around_its_routes_rules()
    {
        await using var rig = await Rig.StartAsync(CountWrites, """
            "routes": [
              {"path": "users/login", "rateLimit": {"requests": 1, "per": "1h"}},
              {"path": "shop/cart"}, {"path": "shop/*", "shared": true},
              {"path": "docs/{id}", "anonymous": true},
              {"path": "export/*", "live": false},
              {"path": "files/{name}", "timeout": "1m"}
            ]
            """);
        await rig.SendAsync("GET users/login");
        string[] disguised =
        [
            "Users/LOGIN", "users/login/", "users/%6Cogin", "users//login", "/users/login", "users/login//", "users%2Flogin",
            "users%5Clogin", "users/login;a", "users/.%2Flogin", "shop//cart", "docs/7%2Fdrafts", "export;a/all",
        ];

        foreach (var path in disguised)
        {
            var (http, socket) = (await rig.SendAsync($"GET {path}"), await (await rig.ConnectAsync()).CallAsync("GET", path));
            Assert.True(http.Status >= 400 && socket.Status() >= 400, path);
        }

        Assert.Single(rig.Service.Requests);
        Assert.Equal((200, "0"), await rig.BothAsync("GET files/a%2Fb;v=1"));
        Assert.Equal((200, "0"), await rig.BothAsync("GET shop/a%2Fb"));
    }

    private Task CountWrites(HttpContext context) =>
        context.Response.WriteAsJsonAsync(HttpMethods.IsGet(context.Request.Method) ? _writes : ++_writes);
}
