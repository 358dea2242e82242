using System.Text.Json.Nodes;

namespace Twinwire.Compat.Tests;

public sealed class JsonRpcTests(SharedApp shared) : IClassFixture<SharedApp>
{
    [Theory]
    [InlineData("0")]
    [InlineData("null")]
    [InlineData("1.50")]
    [InlineData("-9223372036854775807")]
    [InlineData("123456789012345678901234567890")]
    [InlineData("\"1\"")]
    [InlineData("\"\"")]
    public async Task Ids_and_numbers_come_back_as_written(string id)
    {
        const string Numbers = "[1.10,9007199254740993,1e400]";
        using var socket = await shared.App.OpenAsync("rpc");
        await socket.ExchangeAsync($"{{'params':{Numbers},'method':'same','id':{id},'jsonrpc':'2.0'}}");
        Assert.Equal($$"""{"jsonrpc":"2.0","id":{{id}},"result":{{Numbers}}}""", socket.Frames[0]);

        var echo = await socket.ExchangeAsync(Request(id, "GET echo", "{'n':9007199254740993,'d':1.10,'o':{'a':true}}"));
        Assert.Equal("?n=9007199254740993&d=1.10&o=%7B%22a%22%3Atrue%7D", (string?)echo["result"]!["query"]);
    }

    [Theory]
    [InlineData("", -32700, null)]
    [InlineData("{'jsonrpc':'2.0','id':1,'method'", -32700, null)]
    [InlineData("[{'jsonrpc':'2.0','id':1,'method':'same'},{", -32700, null)]
    [InlineData("{} {}", -32700, null)]
    [InlineData("[]", -32600, null)]
    [InlineData("7", -32600, null)]
    [InlineData("{'jsonrpc':'2.0','method':1,'params':'x'}", -32600, null)]
    [InlineData("{'jsonrpc':'2.0','method':'same','id':{}}", -32600, null)]
    [InlineData("{'jsonrpc':'1.0','method':'same','id':1}", -32600, 1)]
    [InlineData("{'jsonrpc':'2.0','method':'same','params':3,'id':1}", -32600, 1)]
    [InlineData(@"{'jsonrpc':'2.0','method':'\ud800','\ud800':0,'id':1}", -32600, 1)]
    public async Task A_faulty_frame_gets_one_error_with_a_reserved_code(string frame, int code, int? id)
    {
        using var socket = await shared.App.OpenAsync("rpc");
        var response = (await socket.ExchangeAsync(frame)).AsObject();

        Assert.Equal(["jsonrpc", "id", "error"], response.Select(member => member.Key));
        Assert.Equal((code, id), ((int)response["error"]!["code"]!, (int?)response["id"]));
        Assert.Equal("malformed_message", (string?)response["error"]!["data"]!["code"]);
        Assert.Equal("x", (string?)(await socket.ExchangeAsync(Request("1", "GET text/1")))["result"]);
    }

    [Theory]
    [InlineData("nowhere", "{}", -32601, 404)]
    [InlineData("PUT notes", "{}", -32601, 405)]
    [InlineData("SNAPSHOT text/1", "{}", -32601, 400)]
    [InlineData("rpc.discover", "{}", -32601, 400)]
    [InlineData("notes", "{'title':''}", -32602, 400)]
    [InlineData("notes", "['Milk']", -32602, 400)]
    [InlineData("rpc.auth", "{}", -32602, 400)]
    [InlineData("rpc.unsubscribe", "['one']", -32602, 400)]
    [InlineData("fail", "{}", -32603, 500)]
    [InlineData("GET values/none", "{}", 404, 404)]
    [InlineData("GET status/409", "{}", 409, 409)]
    [InlineData("rpc.auth", "['forged']", 401, 401)]
    public async Task A_failure_has_a_code_and_its_problem_as_data(string method, string value, int code, int status)
    {
        using var socket = await shared.App.OpenAsync("rpc");
        var error = (await socket.ExchangeAsync(Request("1", method, value)))["error"]!;

        Assert.Equal((code, status), ((int)error["code"]!, (int)error["data"]!["status"]!));
        Assert.NotEmpty((string)error["message"]!);
    }

    [Fact]
    public async Task A_mixed_batch_is_answered_in_one_frame_whatever_its_ids()
    {
        using var socket = await shared.App.OpenAsync("rpc");
        var responses = await socket.ExchangeAsync(Batch(
            Request("1", "same", "[1]"), Request("1", "same", "[2]"), Request("null", "same", "[3]"),
            Request(null, "same", "[4]"), "5", "[]", Request("'a'", "nowhere"), "{'jsonrpc':'2.0','id':9,'result':0}"));

        Assert.Equal(
            [" -32600", " -32600", " [3]", "1 [1]", "1 [2]", "a -32601"],
            responses.AsArray().Select(Summary).Order(StringComparer.Ordinal));
        Assert.IsType<JsonArray>(await socket.ExchangeAsync(Batch(Request("1", "GET status/204"))));
    }

    [Fact]
    public async Task Notifications_run_in_order_and_get_no_response_even_when_they_fail()
    {
        using var socket = await shared.App.OpenAsync("rpc");
        await socket.TellAsync(Request(null, "nowhere"));
        var refusal = await socket.ExchangeAsync(Request(null, "GET ../outside"));
        Assert.Equal(("rpc.error", false), ((string?)refusal["method"], refusal.AsObject().ContainsKey("id")));

        var heard = await socket.ExchangeAsync(Batch(
            Request(null, "fail"), Request(null, "rooms/quiet"), Request(null, "tell", "{'room':'quiet','name':'rpc.end'}")));
        Assert.Equal("""{"jsonrpc":"2.0","method":"POST rpc.end"}""", heard.ToJsonString());
        Assert.Equal("1 \"x\"", Summary(await socket.ExchangeAsync(Request("1", "GET text/1"))));
    }

    [Fact]
    public async Task Batches_are_bounded_in_entries_and_in_the_responses_that_they_hold()
    {
        using var socket = await shared.App.OpenAsync("rpc");
        var tooMany = await socket.ExchangeAsync(Batch([.. Enumerable.Repeat(Request("1", "GET text/1"), 9)]));
        Assert.Equal("MaxCallsPerConnection", (string?)tooMany["error"]!["data"]!["limit"]);

        // Twice, since what a batch held must be free again once it has left.
        for (var round = 0; round < 2; round++)
        {
            var large = await socket.ExchangeAsync(Batch([.. Enumerable.Repeat(Request("1", "GET text/15000"), 4)]));
            Assert.Equal([null, null, 507, 507], large.AsArray().Select(response => (int?)response!["error"]?["code"]));
        }
    }

    [Fact]
    public async Task A_cancelled_call_is_answered_and_lets_its_batch_leave()
    {
        using var socket = await shared.App.OpenAsync("rpc");
        await socket.TellAsync(Batch(Request("1", "hang"), Request("2", "same", "[2]")));
        var responses = await socket.ExchangeAsync(Request(null, "$/cancelRequest", "{'id':1}"));

        Assert.Equal(["1 -32800", "2 [2]"], responses.AsArray().Select(Summary).Order(StringComparer.Ordinal));
        Assert.Equal("1 \"x\"", Summary(await socket.ExchangeAsync(Request("1", "GET text/1"))));
    }

    [Fact]
    public async Task A_subscription_can_be_cancelled_while_its_first_value_is_being_read()
    {
        await using var app = await CompatApp.StartAsync(api =>
            api.MapGet("slow", (CancellationToken cancellation) => Task.Delay(Timeout.Infinite, cancellation)).WithSnapshot());
        using var socket = await app.OpenAsync("rpc");
        var responses = await socket.ExchangeAsync(
            Batch(Request("'s'", "SNAPSHOT slow"), Request("2", "$/cancelRequest", "{'id':'s'}")));

        Assert.Equal(["2 true", "s -32800"], responses.AsArray().Select(Summary).Order(StringComparer.Ordinal));
        Assert.Equal(0, app.SubscriptionCount);
    }

    [Fact]
    public async Task A_subscription_that_is_said_to_be_closed_is_closed_even_by_an_oversized_request()
    {
        await using var app = await CompatApp.StartAsync();
        using var socket = await app.OpenAsync("rpc");
        var number = (await socket.ExchangeAsync(Request("1", "SNAPSHOT values/a")))["result"];
        await socket.NextFrameAsync();
        var response = await socket.ExchangeAsync(Request("2", "rpc.unsubscribe", $"[{number}],'x':'{new string('x', 20_000)}'"));

        Assert.Equal(("2 true", 0), (Summary(response), app.SubscriptionCount));
    }

    [Fact]
    public async Task A_value_that_is_current_again_is_confirmed_without_a_body()
    {
        var isDown = false;
        await using var app = await CompatApp.StartAsync(api =>
            api.MapGet("flaky", () => Volatile.Read(ref isDown) ? Results.StatusCode(503) : Results.Ok(1)).WithSnapshot());
        using var socket = await app.OpenAsync("rpc");
        await socket.ExchangeAsync(Request("1", "SNAPSHOT flaky"));
        await socket.NextFrameAsync();

        foreach (var (down, status) in new[] { (true, 503), (false, 304) })
        {
            Volatile.Write(ref isDown, down);
            await app.Gateway.TriggerSnapshotAsync("flaky");
            var update = (await socket.NextFrameAsync())["params"]!;
            Assert.Equal((status, down, down), ((int)update["status"]!, (bool)update["stale"]!, update["body"] is not null));
        }
    }

    [Fact]
    public async Task What_is_too_large_is_refused_under_its_id_if_that_came_first()
    {
        var large = $"['{new string('x', 20_000)}']";
        using var socket = await shared.App.OpenAsync("rpc");

        Assert.Equal("1 413", Summary(await socket.ExchangeAsync(Request("1", "same", large))));
        Assert.Equal("2 413", Summary(await socket.ExchangeAsync(Request("2", "rpc.auth", $"['a'],'more':{large}"))));
        var nameless = await socket.ExchangeAsync($"{{'jsonrpc':'2.0','method':'same','params':{large},'id':3}}");
        Assert.Equal(("rpc.error", 413), ((string?)nameless["method"], (int)nameless["params"]!["status"]!));
        Assert.Equal(" 413", Summary(await socket.ExchangeAsync(Batch(Request("4", "same", large)))));

        var repeated = $"{{'{new string('n', 5000)}':[{string.Join(',', Enumerable.Repeat(1, 5000))}]}}";
        Assert.Equal("5 414", Summary(await socket.ExchangeAsync(Request("5", "GET echo", repeated))));
    }

    [Fact]
    public async Task Progress_names_the_request_as_its_sender_did()
    {
        using var socket = await shared.App.OpenAsync("rpc");
        var progress = await socket.ExchangeAsync(Request("'a'", "progress"));

        Assert.Equal("""{"jsonrpc":"2.0","method":"rpc.progress","params":{"id":"a","body":50}}""", progress.ToJsonString());
    }

    private static string Request(string? id, string method, string value = "{}") =>
        $"{{'jsonrpc':'2.0',{(id is null ? "" : $"'id':{id},")}'method':'{method}','params':{value}}}";

    private static string Batch(params string[] entries) => $"[{string.Join(',', entries)}]";

    private static string Summary(JsonNode? response) =>
        $"{response!["id"]} {(response["error"]?["code"] ?? response["result"])?.ToJsonString()}";
}
