using System.Text.Json.Nodes;

namespace Twinwire.ClientDotNet.Tests.Requests;

public sealed class AddressTests
{
    [Theory]
    [InlineData("../admin")]
    [InlineData("a/../../admin")]
    [InlineData("%2e%2E/admin")]
    [InlineData("..%2fadmin")]
    [InlineData("..;/admin")]
    [InlineData(".. ")]
    [InlineData("..\\admin")]
    [InlineData(".\t./admin")]
    [InlineData("a\r\nhost: x")]
    [InlineData("a#b")]
    [InlineData("{origin}/admin")]
    public async Task A_name_that_could_leave_the_prefix_is_refused(string name)
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, peer) = await server.ConnectAsync();
        name = name.Replace("{origin}", server.Url[..^"/api".Length], StringComparison.Ordinal);

        await Assert.ThrowsAsync<ArgumentException>(() => client.FetchAsync<int>(name, null, new() { Use = Wire.Http }));
        Assert.Throws<ArgumentException>(() => client.WatchAsync<int>(name));

        await peer.RoundTripAsync(client);
        Assert.Equal(0, server.WaitingRequests);
    }

    [Theory]
    [InlineData("/todos", "todos")]
    [InlineData("//127.0.0.1/x", "127.0.0.1/x")]
    [InlineData("notes/é ü", "notes/%C3%A9%20%C3%BC")]
    [InlineData("find?up=../x", "find?up=../x")]
    public async Task Both_wires_are_given_the_same_path_below_the_prefix(string name, string path)
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, peer) = await server.ConnectAsync();

        var call = client.Api(name).GetAsync<int>();
        var message = await peer.ReceiveAsync("GET");
        await peer.ReplyAsync(message, 200, """ "fetch":true """);
        var request = await server.NextRequestAsync();
        request.Answer(200, "1");

        Assert.Equal((path, $"GET /api/{path}", 1), ((string?)message["path"], request.Line, await call));
    }

    [Fact]
    public async Task Objects_and_dictionaries_become_the_query()
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, peer) = await server.ConnectAsync();
        (object Query, string Text)[] cases =
        [
            (new { Done = false, Ratio = 1.5, Skip = (int?)null, Q = "a&b=c #" }, "done=false&ratio=1.5&q=a%26b%3Dc%20%23"),
            (new { tag = new[] { "x", "y" }, day = DayOfWeek.Monday, empty = "" }, "tag=x&tag=y&day=Monday&empty="),
            (new { on = new DateOnly(2030, 1, 2) }, "on=2030-01-02"),
            (new Dictionary<string, int> { ["Page Size"] = 5 }, "Page%20Size=5"),
            (JsonNode.Parse("""{"id":[9007199254740993,"x"],"none":null}""")!, "id=9007199254740993&id=x"),
        ];

        foreach (var (query, text) in cases)
        {
            var call = client.Api("find?first=1").DeleteAsync(query);
            var message = await peer.ReceiveAsync("DELETE");
            await peer.ReplyAsync(message);
            await call;
            Assert.Equal(($"find?first=1&{text}", null), ((string?)message["path"], message["body"]));
        }
    }

    [Fact]
    public async Task Arguments_that_make_no_sense_are_named()
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, _) = await server.ConnectAsync();
        var injected = new Dictionary<string, string> { ["x-note"] = "a\r\ncookie: b" };
        (Func<Task> Call, string Named)[] cases =
        [
            (() => client.Api("x").GetAsync<int>(7), "Int32"),
            (() => client.Api("x").GetAsync<int>(new { filter = new { a = 1 } }), "filter"),
            (() => client.Api("x").PostAsync(CancellationToken.None), "CancellationToken"),
            (() => client.FetchAsync<int>("x", new CallOptions()), "CallOptions"),
            (() => client.FetchAsync<int>("x", null, new() { Headers = injected }), "x-note"),
            (() => client.FetchAsync<int>("x", null, new() { Timeout = TimeSpan.Zero }), "Timeout"),
            (() => client.FetchAsync<int>("x", Stream.Null, new() { Use = Wire.WebSocket }), "streams"),
        ];

        foreach (var (call, named) in cases)
        {
            Assert.Contains(named, (await Assert.ThrowsAsync<ArgumentException>(call)).Message);
        }

        var invalid = new GatewayClientOptions { Timeout = TimeSpan.Zero, MaxSocketLength = -1 };
        Assert.Matches("Timeout.*MaxSocketLength", Assert.Throws<ArgumentException>(() => server.Client(invalid)).Message);
        Assert.Throws<ArgumentException>(() => new GatewayClient("/api"));
    }
}
