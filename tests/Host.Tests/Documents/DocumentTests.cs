using System.Text;
using System.Text.Json.Nodes;

namespace Twinwire.Host.Tests;

public sealed class DocumentTests
{
    private const string Mark = "x-twinwire-snapshot";

    [Theory]
    [InlineData("swagger: 2.0\nhost: api.test\nschemes: [https]\nbasePath: /v1", "", "/shop/v1", "/todos")]
    [InlineData("swagger: '2.0'\nbasePath: /v1", "/v1", "/shop", "/todos")]
    [InlineData("openapi: 3.0.3\nservers: [{url: 'https://api.test/v1/'}]", "", "/shop/v1", "/todos")]
    [InlineData("openapi: 3.1.0\nservers: [{url: 'https://{a}/{v}', variables: {a: {default: b}, v: {default: v2}}}]", "",
        "/shop/v2", "/todos")]
    [InlineData("openapi: 3.1", "/v1", "/shop", "/todos")]
    [InlineData("openapi: 3.1.0", "/todos", "/shop", "/")]
    public async Task A_document_is_pointed_at_the_gateway(string head, string basePath, string server, string path)
    {
        var yaml = $"{head}\npaths:\n  /todos:\n    servers: [{{url: 'https://api.test'}}]\n    get: {{}}\n    post: {{}}";
        await using var rig = await Rig.StartAsync(
            Service.Bytes(
                [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(yaml.ReplaceLineEndings("\r\n"))], "text/yaml"),
            $$""" "upstreams": [{"prefix": "shop", "url": "UPSTREAM{{basePath}}", "openapi": "UPSTREAM/doc"}] """);

        var reply = await rig.SendAsync("GET _gateway/openapi.json", null, "Authorization: Bearer ann");

        var document = JsonNode.Parse(reply.Body)!;
        Assert.Equal(server, (string?)(document["basePath"] ?? document["servers"]![0]!["url"]));
        Assert.Matches(@"^(2\.0|3\.\d\.\d)$", (string?)(document["swagger"] ?? document["openapi"]));
        Assert.NotNull(document["paths"]![path]!["get"]![Mark]);
        Assert.Null(document["paths"]![path]!["post"]![Mark]);
        Assert.DoesNotMatch("api.test|https", reply.Body);
        Assert.False(rig.Service.Requests.Single().Headers.ContainsKey("Authorization"));
    }

    [Fact]
    public async Task Only_GETs_that_can_be_watched_are_marked()
    {
        await using var rig = await Rig.StartAsync(
            Service.Text("""
                {"openapi": "3.0.0", "paths": {
                  "/a": {"get": {"responses": {"200": {"content": {"application/hal+json": {}}}}}},
                  "/b": {"get": {"responses": {"200": {"content": {"image/png": {}}},
                    "404": {"content": {"application/json": {}}}}}},
                  "/c/{key}": {"get": {}}, "/d/{key}": {"get": {}}, "x-note": 1,
                }}
                """),
            """ "openapi": "UPSTREAM/doc", "routes": [{"path": "c/{id}", "live": false}] """);

        var paths = JsonNode.Parse((await rig.SendAsync("GET _gateway/openapi.json")).Body)!["paths"]!.AsObject();

        var marked = paths.Where(path => (path.Value as JsonObject)?["get"]![Mark] is not null);
        Assert.Equal(["/a", "/d/{key}"], marked.Select(path => path.Key));
    }

    [Fact]
    public async Task A_document_that_cannot_be_had_is_a_problem_until_it_can()
    {
        await using var rig = await Rig.StartAsync(Service.Text("", status: 500), "\"openapi\": \"UPSTREAM/doc\"");
        Assert.Equal((502, "bad_document"), (await rig.SendAsync("GET _gateway/openapi.json")).Problem);

        rig.Service.Answer = Service.Text("openapi: 3.0.0");
        Assert.Equal(200, (await rig.SendAsync("GET _gateway/openapi.json")).Status);
    }

    [Fact]
    public void YAML_keeps_its_types_anchors_and_merges()
    {
        var parsed = YamlReader.Parse(
            """
            base: &base {a: 1, b: no}
            200:
              a: '1'
              <<: *base
              c: [true, ~, 1.50, 1.0.0, 2024-01-01, 007, 9007199254740993, !!str 5]
              d: |
                two
                lines
            """,
            "file");

        Assert.Equal(
            """{"a":"1","b":"no","c":[true,null,1.50,"1.0.0","2024-01-01","007",9007199254740993,"5"],"d":"two\nlines"}""",
            parsed!["200"]!.ToJsonString());
    }

    [Theory]
    [InlineData("{\n\"openapi\": \"3.0.0\"\n\"info\": {}}", "file, line 3: this is not valid JSON")]
    [InlineData("openapi: 3.0.0\ninfo:\n\ttitle: a", "file, line 3: this is not valid YAML")]
    [InlineData("openapi: 3.0.0\ninfo: *none", "file, line 2: this is not valid YAML. No anchor")]
    [InlineData("openapi: 3.0.0\ninfo: &self [*self]", "file, line 2: this is not valid YAML. No anchor")]
    [InlineData("<html>", "file, line 1: this is no OpenAPI document")]
    [InlineData("", "file, line 1: this is no OpenAPI document")]
    [InlineData("swagger: 1.2", "file: its version is 1.2")]
    public void A_faulty_document_gets_its_line_and_cause(string text, string message) => Assert.StartsWith(
        message, Assert.Throws<MistakeException>(() => DocumentReader.Parse(text, "file")).Message, StringComparison.Ordinal);

    [Fact]
    public void Aliases_and_depth_are_bounded()
    {
        var doubling = Enumerable.Range(1, 40).Select(n => $"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n");

        Assert.Contains(
            "too many values", FaultOf($"a0: &a0 {new string('x', 8000)}\n{string.Concat(doubling)}"), StringComparison.Ordinal);
        Assert.Contains("too deeply", FaultOf(string.Concat(Enumerable.Repeat("- ", 300))), StringComparison.Ordinal);

        static string FaultOf(string yaml) => Assert.Throws<MistakeException>(() => YamlReader.Parse(yaml, "file")).Message;
    }
}
