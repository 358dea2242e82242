namespace Twinwire.Host.Tests;

public sealed class SignalTests
{
    private const string Secret = "sixteen-letters-or-more";
    private const string Config = $$""" "secret": "{{Secret}}", "openRooms": ["lobby", "public/*"] """;
    private const string Authorized = $"Authorization: Bearer {Secret}";

    private int _value;

    [Theory]
    [InlineData("trigger")]
    [InlineData("events")]
    public async Task The_endpoints_are_off_without_a_secret_and_closed_without_the_right_one(string name)
    {
        await using var off = await Rig.StartAsync(Service.Hang);
        await using var on = await Rig.StartAsync(Service.Hang, Config);

        Assert.Equal((404, "no_secret"), (await off.SendAsync($"POST _gateway/{name}", "{}", "Authorization: Bearer ")).Problem);
        Assert.Equal((401, "wrong_secret"), await on.BothAsync($"POST _gateway/{name}"));
        foreach (var wrong in new[] { Authorized[..^1], $"{Authorized}x", $"Authorization: Digest {Secret}" })
        {
            Assert.Equal((401, "wrong_secret"), (await on.SendAsync($"POST _gateway/{name}", "{}", wrong)).Problem);
        }

        Assert.Empty(on.Logs.Lines);
    }

    [Fact]
    public async Task A_change_behind_the_gateway_is_seen_once_it_is_announced()
    {
        await using var rig = await Rig.StartAsync(Service.Json(_ => _value), Config);
        var socket = await rig.ConnectAsync();
        await socket.SubscribeAsync(1, "todos/7");

        foreach (var body in new[] { """{"topic":"/Todos/7"}""", """{"topics":["other","todos/*"]}""" })
        {
            _value++;
            Assert.Empty(await socket.DrainAsync());
            Assert.Equal(204, (await rig.SendAsync("POST _gateway/trigger", body, Authorized)).Status);
            Assert.Equal($"{_value}", (await socket.ReceiveAsync(1)).Body());
        }
    }

    [Fact]
    public async Task With_Redis_a_write_through_one_gateway_refreshes_the_watchers_of_another()
    {
        using var redis = await RedisServer.StartAsync();
        await using var one = await Rig.StartAsync(Service.Json(_ => _value), $"\"redis\": \"{redis.Address}\"");
        await using var other = await Rig.StartAsync(Service.Json(_ => ++_value), $"\"redis\": \"redis://{redis.Address}\"");
        foreach (var rig in new[] { one, other })
        {
            await Wait.UntilAsync(async () => (await rig.SendAsync("GET _gateway/health")).Body == "Healthy");
        }

        var socket = await one.ConnectAsync();
        await socket.SubscribeAsync(1, "todos");

        await other.SendAsync("POST todos");

        Assert.Equal("1", (await socket.ReceiveAsync(1)).Body());
    }

    [Fact]
    public async Task A_faulty_announcement_is_refused_and_does_nothing()
    {
        await using var rig = await Rig.StartAsync(Service.Hang, Config);
        var socket = await rig.ConnectAsync();
        await socket.HelloAsync();

        foreach (var body in new[] { "", "null", "[]", "{}", """{"topics":[null]}""", """{"topic":"*/a"}""", """{"path":"a"}""" })
        {
            Assert.Equal((400, "bad_request"), (await rig.SendAsync("POST _gateway/trigger", body, Authorized)).Problem);
        }

        foreach (var rest in new[] { "", ",\"user\":null", ",\"rom\":\"a\"", ",\"room\":\"a\",\"all\":true" })
        {
            Assert.Equal(400, (await rig.SendAsync("POST _gateway/events", $"{{\"name\":\"a\"{rest}}}", Authorized)).Status);
        }

        Assert.Empty(await socket.DrainAsync());
    }

    [Fact]
    public async Task A_response_header_names_topics_and_no_client_sees_it()
    {
        await using var rig = await Rig.StartAsync(context =>
        {
            context.Response.Headers["Twinwire-Trigger"] = "*/faulty, café";
            return context.Response.WriteAsJsonAsync(HttpMethods.IsPost(context.Request.Method) ? ++_value : _value);
        });
        var socket = await rig.ConnectAsync();
        await socket.SubscribeAsync(1, "café");

        await socket.CallAsync("POST", "orders");
        Assert.Equal("1", Assert.Single(await socket.DrainAsync()).Body());
        Assert.Equal(3, rig.Service.Requests.Count);
        var http = await rig.SendAsync("POST orders");

        Assert.Equal("2", (await socket.ReceiveAsync(1)).Body());
        Assert.DoesNotContain(
            "twinwire", string.Concat(socket.Frames.Concat(http.Headers.Keys)), StringComparison.OrdinalIgnoreCase);
        await rig.LoggedAsync("Twinwire-Trigger in the reply to /orders was ignored");
    }

    [Fact]
    public async Task The_upstream_admits_a_caller_to_a_room_and_sends_to_it()
    {
        await using var rig = await Rig.StartAsync(
            Service.Empty(context =>
                context.Response.Headers[$"Twinwire-{context.Request.Path.Value![1..]}"] = context.Request.Query["value"]),
            Config);
        var (member, outsider) = (await rig.ConnectAsync(), await rig.ConnectAsync());
        await outsider.HelloAsync();
        await member.CallAsync("POST", "Join?value=staff");

        await outsider.CallAsync("POST", """Event?value={"room":"staff","name":"a","body":[1,2]}""");
        await rig.SendAsync("POST _gateway/events", """{"room":"staff","name":"b","body":9007199254740993}""", Authorized);
        await member.CallAsync("POST", "Leave?value=staff");
        await rig.SendAsync("POST _gateway/events", """{"room":"staff","name":"c"}""", Authorized);
        await rig.SendAsync("POST _gateway/events", """{"all":true,"name":"d"}""", Authorized);

        Assert.Equal(
            ["a[1,2]", "b9007199254740993", "d"], (await member.DrainAsync()).Select(each => $"{each["name"]}{each.Body()}"));
        Assert.Equal("d", (string?)Assert.Single(await outsider.DrainAsync())["name"]);
    }

    [Fact]
    public async Task A_client_may_join_only_open_rooms_by_itself()
    {
        await using var rig = await Rig.StartAsync(Service.Hang, Config);
        var socket = await rig.ConnectAsync();

        Assert.Equal("room_closed", (await socket.CallAsync("POST", "_gateway/rooms/lobby2")).Problem());
        await socket.CallAsync("POST", "_gateway/rooms/public/news");
        await socket.CallAsync("POST", "_gateway/rooms/lobby");
        await socket.CallAsync("DELETE", "_gateway/rooms/lobby");
        foreach (var room in new[] { "lobby", "lobby2", "public/news" })
        {
            await rig.SendAsync("POST _gateway/events", $$"""{"room":"{{room}}","name":"{{room}}"}""", Authorized);
        }

        Assert.Equal("public/news", (string?)Assert.Single(await socket.DrainAsync())["name"]);
    }

    [Fact]
    public async Task A_header_counts_even_if_the_body_of_its_reply_is_refused()
    {
        await using var rig = await Rig.StartAsync(Service.Json(_ => _value));
        var socket = await rig.ConnectAsync();
        await socket.SubscribeAsync(1, "stats");
        rig.Service.Answer = context =>
        {
            context.Response.Headers["Twinwire-Trigger"] = "stats";
            return Service.Text(HttpMethods.IsPost(context.Request.Method) ? "Saved" : "1")(context);
        };

        Assert.Equal((502, "upstream_bad_reply"), (await rig.SendAsync("POST orders")).Problem);
        Assert.Equal("1", (await socket.ReceiveAsync(1)).Body());
    }

    [Fact]
    public async Task A_client_cannot_signal_through_an_upstream_that_echoes_headers()
    {
        const string Forged = """{"all":true,"name":"forged"}""";
        await using var rig = await Rig.StartAsync(
            Service.Empty(context => context.Response.Headers["Twinwire-Event"] = context.Request.Headers["Twinwire-Event"]));
        var socket = await rig.ConnectAsync(("Twinwire-Event", Forged));

        await socket.CallAsync("POST", "echo");
        await rig.SendAsync("POST echo", null, $"twinwire-event: {Forged}");

        Assert.Empty(await socket.DrainAsync());
    }
}
