namespace Twinwire.Tests.Dispatch;

public sealed class ParityTests(ParityApp fixture) : IClassFixture<ParityApp>
{
    private const string Milk = """{"short_title":"Milk","priority":"very_high"}""";
    private const string Digits = """{"whole":9007199254740993,"fraction":0.1234567890123456789012345678}""";
    private const string Unusual = """[1e400,1.10,-0,123456789012345678901234567890]""";
    private const string Problem = "content-type: application/problem+json";

    [Theory]

    // Methods and routes
    [InlineData("GET todos/7", 200, """{"short_title":"number 7","priority":"very_high"}""")]
    [InlineData("POST todos", 201, "location: /api/todos/7\n" + Milk, Milk)]
    [InlineData("PUT todos/7", 200, """{"put":7,"todo":""" + Milk, Milk)]
    [InlineData("PATCH todos/7", 200, """{"patched":7,"change":{"a":null}}""", """{"a":null}""")]
    [InlineData("DELETE todos/7", 204, null)]
    [InlineData("GET TODOS/7/", 200, "number 7")]
    [InlineData("GET names/a%20b+c", 200, "<a b+c>")]
    [InlineData("GET names/a%2Fb", 200, "<a%2Fb>")]
    [InlineData("GET tree/a/b/c.txt", 200, "<a/b/c.txt>")]
    [InlineData("GET tree", 200, "<>")]
    [InlineData("GET teams/red/boards/3", 200, """{"team":"red","board":3}""")]
    [InlineData("GET any", 200, "own GET")]
    [InlineData("POST any", 200, "own POST", Milk)]
    [InlineData("POST any", 415, Problem, "Milk", "Content-Type: text/plain")]
    [InlineData("DELETE any", 200, "any DELETE")]
    [InlineData("OPTIONS any", 200, "any OPTIONS")]
    [InlineData("QUERY any", 200, "any QUERY", Milk)]
    [InlineData("GET filtered", 200, "[read]")]
    [InlineData("POST filtered", 200, "[written]")]
    [InlineData("POST filtered?stop", 409, Problem)]
    [InlineData("GET keyed", 200, "hello from a keyed service")]

    // Minimal APIs and controllers that know nothing of the gateway
    [InlineData("GET plain/3?flag=true", 200, """{"id":3,"flag":true}""")]
    [InlineData("GET plain/3?flag=maybe", 400, Problem)]
    [InlineData("POST plain", 200, Milk, Milk)]
    [InlineData("GET orders/3?flag=true", 200, """{"id":3,"flag":true}""")]
    [InlineData("GET orders/3?flag=maybe", 400, "The value 'maybe' is not valid.")]
    [InlineData("GET orders/0", 404, Problem)]
    [InlineData("POST orders", 201, "/api/orders/7\n" + Milk, Milk)]
    [InlineData("POST orders", 400, "field is required", "{}")]
    [InlineData("POST orders", 415, Problem, "Milk", "Content-Type: text/plain")]
    [InlineData("GET orders/throws", 500, "internal_error")]

    // Queries
    [InlineData("GET query?n=-5&b=TRUE&s=007&d=1.50", 200, """{"n":-5,"b":true,"s":"007","many":[],"d":1.50}""")]
    [InlineData("GET query?s=", 200, "\"s\":\"\"")]
    [InlineData("GET query?", 200, "\"s\":null")]
    [InlineData("GET query?many=1&many=2&s=a&s=b", 200, "\"s\":\"a,b\",\"many\":[1,2]")]
    [InlineData("GET query?s=a+b%26c?d/../e", 200, "\"s\":\"a b&c?d/../e\"")]
    [InlineData("GET query?s=%zz%&&=", 200, "\"s\":\"%zz%\"")]
    [InlineData("GET query?n=", 400, "Failed to bind parameter")]
    [InlineData("GET query?n=1&n=2", 400, "Failed to bind parameter")]
    [InlineData("GET query?n=99999999999", 400, "99999999999")]
    [InlineData("GET query?b=1", 400, "Failed to bind parameter")]
    [InlineData("GET required", 400, "was not provided from query string")]

    // Bodies and headers
    [InlineData("POST numbers", 200, Digits, Digits)]
    [InlineData("POST echo", 200, Unusual, Unusual)]
    [InlineData("POST echo", 200, "\"just text\"", "\"just text\"")]
    [InlineData("PATCH todos/7", 200, "patched", "{}", "Content-Type: application/merge-patch+json")]
    [InlineData("POST optional", 200, "none")]
    [InlineData("POST optional", 200, "none", "null")]
    [InlineData("POST raw", 200, "<a \"b\"\nc>", "a \"b\"\nc", "Content-Type: text/csv")]
    [InlineData("POST form", 200, "Ann Lee", "name=Ann+Lee", "Content-Type: application/x-www-form-urlencoded")]
    [InlineData("GET language", 200, "de-CH", null, "Accept-Language: de-CH")]
    [InlineData("POST todos", 400, "no body was provided")]
    [InlineData("POST todos", 400, "$.priority", """{"priority":"urgent"}""")]
    [InlineData("POST todos", 415, "JSON needs application/json", "Milk", "Content-Type: text/plain")]
    [InlineData("POST small", 200, "low", "{}")]
    [InlineData("POST small", 413, Problem, Milk)]

    // Replies
    [InlineData("GET text", 200, "content-type: text/plain; charset=utf-8\nline\n\"two\"")]
    [InlineData("GET binary", 200, "content-type: application/octet-stream\n\0\u00ff\u00fe")]
    [InlineData("GET false-text", 200, "\0\u00ff\u00fe")]
    [InlineData("GET false-json", 200, "1,\"status\":418")]
    [InlineData("GET empty", 200, null)]
    [InlineData("GET null", 200, "null")]
    [InlineData("GET stream", 200, "[1,2,3]")]
    [InlineData("GET moved", 302, "location: /api/text")]
    [InlineData("GET headers", 200, "x-many: a, b")]
    [InlineData("GET file", 200, "0123456789")]
    [InlineData("GET file", 206, "content-range: bytes 2-4/10", null, "Range: bytes=2-4")]
    [InlineData("GET file", 304, "etag: \"v1\"", null, "If-None-Match: \"v1\"")]
    [InlineData("GET file", 412, Problem, null, "If-Match: \"v0\"")]
    [InlineData("HEAD file", 200, "content-length: 10")]
    [InlineData("HEAD any", 200, "content-type: text/plain")]
    [InlineData("HEAD todos/7", 405, "allow: DELETE, GET, PATCH, PUT")]

    // Errors
    [InlineData("GET todos/0", 404, Problem)]
    [InlineData("GET todos/seven", 404, "no_endpoint")]
    [InlineData("POST no/such/thing", 404, "no_endpoint", Milk)]
    [InlineData("GET todos", 405, "allow: POST")]
    [InlineData("GET problem", 422, "Out of milk.")]
    [InlineData("GET limited", 429, Problem)]
    [InlineData("GET throws", 500, "internal_error")]

    // What Kestrel forbids must fail on the socket too, or it would break only once a client falls back to HTTP.
    [InlineData("GET bad-header?value=a%0Ab", 500, "internal_error")]
    [InlineData("GET bad-header?value=caf%C3%A9", 500, "internal_error")]
    [InlineData("GET bad-header?name=a%20b", 500, "internal_error")]
    [InlineData("GET too-long", 500, "internal_error")]
    [InlineData("GET blocking/write", 500, "internal_error")]
    [InlineData("POST blocking/read", 500, "internal_error", Milk)]

    // Authorization
    [InlineData("GET guarded", 200, "open")]
    [InlineData("POST guarded", 401, "www-authenticate: Bearer")]
    [InlineData("POST guarded", 200, "ann", null, null, "member")]
    [InlineData("DELETE guarded", 403, Problem, null, null, "member")]
    [InlineData("DELETE guarded", 200, "gone", null, null, "admin")]
    [InlineData("GET members/list", 401, Problem)]
    [InlineData("GET members/list", 200, "members only", null, null, "member")]
    [InlineData("DELETE orders/3", 401, Problem)]
    [InlineData("DELETE orders/3", 403, Problem, null, null, "member")]
    [InlineData("DELETE orders/3", 200, "3", null, null, "admin")]
    public async Task A_request_gets_the_same_answer_on_both_wires(
        string request, int status, string? expected, string? body = null, string? header = null, string? role = null)
    {
        using var wires = await (role is null
            ? Wires.OpenAsync(fixture.App)
            : Wires.SignInAsync(fixture.App, Tokens.For("ann", role: role)));

        var answer = await wires.BothAsync(request, body, header);

        Assert.Equal(status, answer.Status);
        if (expected is null)
        {
            Assert.Equal(("", ""), (answer.Headers, answer.Body));
        }
        else
        {
            Assert.Contains(expected, $"{answer.Headers}\n{answer.Body}", StringComparison.Ordinal);
        }
    }

    [Fact]
    public async Task The_envelope_ignores_the_applications_json_settings()
    {
        using var socket = await RawSocket.ConnectAsync(fixture.App.Url);

        Assert.NotNull((await socket.HelloAsync())["limits"]!["maxMessageBytes"]);
        await socket.SendAsync("""{"id":1,"method":"GET","path":"todos/7"}""");
        await socket.ReceiveAsync(1);

        Assert.Equal("""{"id":1,"status":200,"body":{"short_title":"number 7","priority":"very_high"}}""", socket.Frames[^1]);
    }
}
