using System.Text;
using System.Text.Json.Nodes;

namespace Twinwire.Host.Tests;

public sealed class SettingsTests : IDisposable
{
    private const string Untidy = """
        // The café's orders.
        {
          "UpStream": "http://127.0.0.1:1", /* local */
          "Routes": [{ "PATH": "/café/{id}/", "depends_on": "a, b/{id}", "poll": "1.5 S", "Shared": "True", },],
          "timeout": null,
        }
        """;

    private readonly Folder _folder = new();

    public static TheoryData<string, bool, string> Savings => new(
        from encoding in new[] { "utf-8", "utf-16LE", "utf-16BE", "utf-32LE" }
        from marked in new[] { true, false }
        from lineEnd in new[] { "\n", "\r\n", "\r" }
        select (encoding, marked, lineEnd));

    [Theory]
    [MemberData(nameof(Savings))]
    public void A_file_means_the_same_however_it_was_saved(string name, bool marked, string lineEnd)
    {
        var encoding = Encoding.GetEncoding(name);
        var bytes = encoding.GetBytes((marked ? "\uFEFF" : "") + Untidy.ReplaceLineEndings(lineEnd));

        var route = Load(TextFile.Decode(bytes, "file")).Routes[0];

        Assert.Equal(("café/{id}", true, 1.5), (route.Pattern.RawText, route.IsShared, route.Poll?.TotalSeconds));
        Assert.Equal(["a", "b/{id}"], route.DependsOn);
    }

    [Fact]
    public void A_legacy_code_page_is_refused_at_its_line() => Assert.Equal(
        "file, line 2: this is not valid utf-8. Save the file as UTF-8.",
        Assert.Throws<MistakeException>(() => TextFile.Decode(Encoding.Latin1.GetBytes("{\n\"café\": 1}"), "file")).Message);

    [Theory]
    [InlineData("'pol': '1s'", "'pol' is not a known key. Did you mean 'poll'?")]
    [InlineData("'colour': null", "'colour' is not a known key. The keys here are upstream, ")]
    [InlineData("'routes': [{'path': 'a'}, {'path': 'b', 'shard': true}]", "'routes[1].shard' is not a known key")]
    [InlineData("'Upstream': 'http://127.0.0.1:2'", "'Upstream' is given twice")]
    [InlineData("'poll': 1000", "'poll' is '1000'. Give a time with its unit")]
    [InlineData("'poll': ['1s']", "'poll' must be a single value")]
    [InlineData("'retries': 1.5", "'retries' is '1.5'. Give a whole number from 0 to 5")]
    [InlineData("'secret': 'hunter2'", "'secret' is too short")]
    [InlineData("'secret': thehunter2", "this is not valid JSON. A word has no double quotes")]
    [InlineData("'poll': '1s' 'secret': 'hunter2'", "this is not valid JSON")]
    [InlineData("'poll': '\\ud800'", "a \\u escape")]
    [InlineData("'routes': {'path': 'a'}", "'routes' must be a list")]
    [InlineData("'routes': ['a']", "'routes[0]' must be an object")]
    [InlineData("'routes': [{}]", "'routes[0]' needs 'path'")]
    [InlineData("'routes': [{'path': 'a/*/b'}]", "'routes[0].path' is 'a/*/b'")]
    [InlineData("'routes': [{'path': 'a/:id'}]", "'routes[0].path' is 'a/:id'")]
    [InlineData("'routes': [{'path': '{a}/{a}'}]", "'routes[0].path' is '{a}/{a}'")]
    [InlineData("'routes': [{'path': 'a', 'live': 'no'}]", "'routes[0].live' is 'no'")]
    [InlineData(
        "'routes': [{'path': 'a', 'dependsOn': ['b/{id}']}]", "'routes[0].dependsOn[0]' is 'b/{id}'. {id} is no parameter")]
    [InlineData("'routes': [{'path': 'a', 'dependsOn': ['*/b']}]", "'routes[0].dependsOn[0]' is '*/b'")]
    [InlineData("'routes': [{'path': 'a', 'rateLimit': {'requests': 5}}]", "'routes[0].rateLimit' needs 'per'")]
    [InlineData("'upstreams': [{'prefix': 'a'}]", "'upstreams[0]' needs 'url'")]
    [InlineData("'upstreams': [{'prefix': '/a'}, {'prefix': 'A/'}]", "'upstreams[1]' has the same prefix")]
    [InlineData("'upstreams': [{'prefix': '/_gateway/a'}]", "'upstreams[0].prefix' is '/_gateway/a'")]
    [InlineData("'socketHeaders': ['Cookie']", "'socketHeaders[0]' is 'Cookie'")]
    [InlineData("'trustedProxies': ['proxy']", "'trustedProxies[0]' is 'proxy'")]
    [InlineData("'limits': {'pingAfter': '1h'}", "'limits' does not work")]
    [InlineData("'jwt': {}", "'jwt' needs exactly one of")]
    [InlineData("'jwt': {'key': 'hunter2'}", "'jwt.key' is too short")]
    [InlineData("'jwt': {'authority': 'https://127.0.0.1:1'}", "'jwt' needs 'audience'")]
    [InlineData("'jwt': {'publicKey': 'twinwire.json'}", "'jwt.publicKey' must be a PEM file")]
    public void A_mistake_names_its_line_and_key(string member, string message)
    {
        var text = $"{{'upstream': 'http://127.0.0.1:1',\n\n{member}\n}}".Replace('\'', '"');

        var mistake = Assert.Throws<MistakeException>(() => Load(text)).Message;

        Assert.Contains($"twinwire.json, line 3: {message.Replace('\'', '"')}", mistake, StringComparison.Ordinal);
        Assert.DoesNotContain("hunter2", mistake, StringComparison.Ordinal);
    }

    [Fact]
    public void Variables_override_the_file_and_flags_override_both()
    {
        var environment = new Dictionary<string, string>
        {
            ["TWINWIRE_CONFIG"] = _folder.Write("twinwire.json", Untidy),
            ["TWINWIRE_UPSTREAM"] = "http://127.0.0.1:2",
            ["TWINWIRE_POLL"] = "2s",
            ["TWINWIRE_ROUTES__0__SHARED"] = "false",
            ["TWINWIRE_ALLOW_ORIGIN"] = "http://a.test,http://b.test",
            ["TWINWIRE_REDIS"] = "rediss://ann:p%40ss@127.0.0.1:1/3",
            ["TWINWIRE_LIMITS__MAX_CONNECTIONS"] = "7",
            ["TWINWIRE_SERVICE_HOST"] = "unused",
        };
        var source = new SettingsSource(environment, Flags.Parse(["--poll", "3s"]));

        var settings = source.Load(source.ReadFile());

        var options = new GatewayOptions();
        settings.Server.Configure(options);
        Assert.Equal((2, false), (settings.Upstreams.Single().Url.Port, settings.Routes[0].IsShared));
        Assert.Equal([1.5, 3], settings.Routes.Select(route => route.Poll!.Value.TotalSeconds));
        Assert.Equal(("http://a.test http://b.test", 7), (string.Join(' ', options.AllowedOrigins), options.MaxConnections));
        Assert.True(settings.Server.Redis is { User: "ann", Password: "p@ss", Ssl: true, DefaultDatabase: 3 });
        Assert.Equal(["http://127.0.0.1:5090"], settings.Server.Urls);
        Assert.Equal(["TWINWIRE_SERVICE_HOST"], source.UnknownVariables);

        environment["TWINWIRE_ROUTES__0__SHARD"] = "true";
        Assert.StartsWith(
            "TWINWIRE_ROUTES__0__SHARD is not a known key",
            Assert.Throws<MistakeException>(() => new SettingsSource(environment, Flags.Parse([])).Load(Untidy)).Message,
            StringComparison.Ordinal);
    }

    [Fact]
    public void The_schema_has_exactly_the_keys_that_are_read()
    {
        var root = JsonNode.Parse(typeof(Command).Assembly.GetManifestResourceStream("twinwire.schema.json")!)!;
        var keys = root["properties"]!;

        Assert.Equal(SettingsReader.Keys.Order(), KeysOf(root));
        Assert.Equal(SettingsReader.UpstreamKeys.Order(), KeysOf(keys["upstreams"]!["items"]));
        Assert.Equal(Route.Keys.Order(), KeysOf(keys["routes"]!["items"]));
        Assert.Equal(JwtSettings.Keys.Order(), KeysOf(keys["jwt"]));
        Assert.Equal(ServerSettings.Limits.Keys.Order(), KeysOf(keys["limits"]));

        static IEnumerable<string> KeysOf(JsonNode? schema) => schema!["properties"]!.AsObject().Select(key => key.Key).Order();
    }

    public void Dispose() => _folder.Dispose();

    private Settings Load(string text) =>
        new SettingsSource(new Dictionary<string, string>(), Flags.Parse(["--config", _folder.Write("twinwire.json", text)]))
            .Load(text);
}
