using Twinwire.Tests.Dispatch;

namespace Twinwire.Tests.Endpoints;

public sealed class BrowserClientTests
{
    [Theory]
    [InlineData("twinwire.js", false)]
    [InlineData("twinwire.full.js", true)]
    public async Task The_script_is_served_below_the_prefix_ahead_of_a_route_parameter(string fileName, bool hasRpc)
    {
        await using var app = await TestApp.StartAsync(api => api.On("{name}").Get((string name) => name));
        using var wires = await Wires.OpenAsync(app);

        var script = await wires.HttpAsync($"GET {fileName}");

        Assert.Equal(200, script.Status);
        Assert.Contains("content-type: text/javascript; charset=utf-8", script.Headers, StringComparison.Ordinal);
        Assert.Contains("createClient", script.Body, StringComparison.Ordinal);
        Assert.Equal(hasRpc, script.Body.Contains("rpc:", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("/own/scripts", 200)]
    [InlineData(null, 404)]
    public async Task The_scripts_can_be_moved_out_of_the_way(string? path, int status)
    {
        await using var app = await TestApp.StartAsync(
            api => api.On("{name}").Get((string name) => name), options => options.ScriptPath = path);
        using var wires = await Wires.OpenAsync(app);

        Assert.Equal("twinwire.js", (await wires.HttpAsync("GET twinwire.js")).Body);
        Assert.Equal(status, (await wires.HttpAsync("GET own/scripts/twinwire.js")).Status);
    }

    [Fact]
    public async Task A_browser_asks_whether_its_copy_is_current()
    {
        await using var app = await TestApp.StartAsync(_ => { });
        using var wires = await Wires.OpenAsync(app);
        using var first = await app.Http.GetAsync("twinwire.js");

        var current = await wires.HttpAsync("GET twinwire.js", header: $"If-None-Match: {first.Headers.ETag}");
        var outdated = await wires.HttpAsync("GET twinwire.js", header: "If-None-Match: \"older\"");

        Assert.True(first.Headers.CacheControl!.NoCache);
        Assert.Equal((304, 200), (current.Status, outdated.Status));
    }

    [Fact]
    public async Task The_script_answers_HEAD_as_a_static_file_does()
    {
        await using var app = await TestApp.StartAsync(_ => { });
        using var wires = await Wires.OpenAsync(app);

        var head = await wires.BothAsync("HEAD twinwire.js");

        Assert.Equal((200, ""), (head.Status, head.Body));
    }
}
