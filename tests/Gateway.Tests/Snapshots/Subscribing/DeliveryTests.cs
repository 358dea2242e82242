using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Twinwire.Protocol;

namespace Twinwire.Tests.Snapshots;

public sealed class DeliveryTests
{
    private readonly List<Row> _rows = [.. Enumerable.Range(1, 200).Select(id => new Row(id, $"Task number {id}"))];

    public static MatrixTheoryData<string, int> Changes => new(["edit", "insert", "remove", "move"], [0, 100, 199]);

    [Theory]
    [MemberData(nameof(Changes))]
    public async Task Changing_one_row_of_200_costs_under_250_bytes_beyond_the_row(string change, int at)
    {
        await using var live = await StartAsync();
        var socket = await live.ConnectAsync(null, "patch");
        var first = await socket.SubscribeAsync(1, "rows");
        var row = change is "edit" or "insert" ? new Row(change == "edit" ? at + 1 : 999, "New") : _rows[at];
        _rows.RemoveRange(at, change == "insert" ? 0 : 1);
        _rows.InsertRange(change == "move" ? (at + 77) % 199 : at, change == "remove" ? [] : [row]);

        await live.TriggerAsync("rows");

        AssertPatches(first, await socket.ReceiveAsync(1));
        Assert.InRange(Encoding.UTF8.GetByteCount(socket.Frames[^1]), 1, 249);
    }

    [Fact]
    public async Task A_patch_goes_only_to_a_client_that_accepts_it_and_only_when_it_is_smaller()
    {
        await using var live = await StartAsync();
        var (plain, patching) = (await live.WatchAsync("rows"), await live.WatchAsync("rows", null, "patch"));

        _rows.RemoveAt(0);
        await live.TriggerAsync("rows");
        Assert.Equal(199, (await plain.ReceiveAsync(1))["body"]!.AsArray().Count);
        Assert.NotNull((await patching.ReceiveAsync(1))["patch"]);

        _rows.Clear();
        await live.TriggerAsync("rows");
        Assert.Equal("[]", (await patching.ReceiveAsync(1)).Body());
    }

    [Fact]
    public async Task Numbers_keep_their_digits_in_values_and_patches()
    {
        var number = "9007199254740993";
        await using var live = await Live.StartAsync(api => api.On("n").Snapshot()
            .Get(() => Results.Text($$"""{"n":{{number}},"pad":"{{new string('x', 200)}}"}""", "application/json")));
        var socket = await live.WatchAsync("n", null, "patch");
        Assert.Contains(number, socket.Frames[^1]);

        number = "0.12345678901234567890123456789000";
        await live.TriggerAsync("n");

        Assert.Equal(number, (await socket.ReceiveAsync(1))["patch"]![0]!["value"]!.ToJsonString());
    }

    [Fact]
    public async Task A_current_etag_costs_a_304_after_a_restart_and_patches_follow()
    {
        JsonObject held;
        await using (var before = await StartAsync())
        {
            held = await (await before.ConnectAsync()).SubscribeAsync(1, "rows");
        }

        await using var live = await StartAsync();
        var socket = await live.ConnectAsync(null, "patch");

        var resumed = await socket.SubscribeAsync(1, "rows", held.ETag());
        Assert.Equal((304, held.ETag(), null), (resumed.Status(), resumed.ETag(), resumed.Body()));

        _rows.RemoveAt(5);
        await live.TriggerAsync("rows");
        AssertPatches(held, await socket.ReceiveAsync(1));
        Assert.NotNull((await socket.SubscribeAsync(2, "rows", held.ETag())).Body());
    }

    [Fact]
    public async Task A_large_value_is_announced_for_download_and_patches_resume_afterwards()
    {
        await using var live = await StartAsync(options => options.MaxSocketLength = 1000);
        var socket = await live.ConnectAsync(null, "patch", "fetch");

        var announced = await socket.SubscribeAsync(1, "rows");
        var download = await live.Http.GetAsync("rows");
        Assert.Equal((true, null), ((bool?)announced["fetch"], announced.Body()));
        Assert.Equal($"\"{announced.ETag()}\"", download.Headers.ETag?.Tag);
        Assert.NotNull((await (await live.ConnectAsync()).SubscribeAsync(1, "rows")).Body());

        announced["body"] = JsonNode.Parse(await download.Content.ReadAsStringAsync());
        _rows.RemoveAt(5);
        await live.TriggerAsync("rows");
        AssertPatches(announced, await socket.ReceiveAsync(1));

        _rows.Reverse();
        await live.TriggerAsync("rows");
        Assert.True((bool?)(await socket.ReceiveAsync(1))["fetch"]);
    }

    [Fact]
    public async Task A_binary_value_is_fetched_where_accepted_and_else_sent_as_base64()
    {
        await using var live = await Live.StartAsync(api =>
            api.On("image").Get(() => Results.Bytes(new byte[] { 0, 255, 1 }, "image/png")).Snapshot());

        var announced = await (await live.ConnectAsync(null, "fetch")).SubscribeAsync(1, "image");
        var inline = await (await live.ConnectAsync()).SubscribeAsync(1, "image");

        Assert.True((bool?)announced["fetch"]);
        Assert.Equal(("base64", "AP8B", announced.ETag()), ((string?)inline["encoding"], inline.Text(), inline.ETag()));
        Assert.Equal("image/png", (string?)inline["headers"]?["content-type"]);
    }

    [Theory]
    [InlineData(0, "snapshot", null)]
    [InlineData(1, "end", "MaxReplyBytes")]
    public async Task A_value_beyond_the_reply_limit_ends_its_subscription_alone(int excess, string type, string? limit)
    {
        var size = JsonSerializer.SerializeToUtf8Bytes(_rows).Length;
        await using var live = await StartAsync(options => options.MaxReplyBytes = size - excess);
        var socket = await live.ConnectAsync();

        var answer = await socket.SubscribeAsync(1, "rows");

        Assert.Equal((type, limit), (answer.Type(), answer["body"] is JsonObject ? answer.Problem("limit") : null));
        Assert.Empty(await socket.DrainAsync());
        Assert.Equal(size, (await live.Http.GetByteArrayAsync("rows")).Length);
    }

    private void AssertPatches(JsonObject held, JsonObject next)
    {
        Assert.Equal(held.ETag(), (string?)next["base"]);
        var (before, patch) = (Encoding.UTF8.GetBytes(held.Body()!), Encoding.UTF8.GetBytes(next["patch"]!.ToJsonString()));
        Assert.True(JsonPatch.TryApply(before, patch, out var after));
        Assert.Equal(_rows, JsonSerializer.Deserialize<List<Row>>(after, JsonSerializerOptions.Web));
    }

    private Task<Live> StartAsync(Action<GatewayOptions>? options = null) =>
        Live.StartAsync(api => api.On("rows").Get(() => _rows).Snapshot(), options);

    private sealed record Row(int Id, string Title);
}
