using System.Text;
using System.Text.Json.Nodes;
using Twinwire.Protocol;

namespace Twinwire.Tests.Snapshots;

public sealed class SlowReaderTests
{
    private const int Large = 200_000;

    private readonly Cell _cell = new();
    private readonly Cell _flood = new();
    private readonly Cell _flooded = new();

    [Theory]
    [InlineData("private")]
    [InlineData("shared")]
    public async Task A_subscriber_that_never_reads_costs_one_value_and_delays_nobody(string path)
    {
        await using var live = await StartAsync(Large);
        var (idle, active) = (await live.WatchAsync(path), await live.WatchAsync(path));

        for (var round = 1; round <= 100; round++)
        {
            await active.CallAsync("POST", path);
            Assert.Equal(round, VersionOf(await active.ReceiveAsync(1)));
            Assert.InRange(live.App.HeldBytes, 0, 2 * Large);
        }

        var seen = await CatchUpAsync(idle, 1);
        Assert.InRange(seen.Count, 1, 50);
        Assert.Equal(seen.Order(), seen);
    }

    [Theory]
    [InlineData("private")]
    [InlineData("shared")]
    public async Task Past_its_budget_a_clients_reads_wait_and_it_converges_once_it_reads_again(string path)
    {
        const int Budget = 3 * Large;
        await using var live = await StartAsync(Large, options => options.MaxBytesPerConnection = Budget);
        var idle = await live.ConnectAsync(null, "patch");
        for (var id = 1; id <= 20; id++)
        {
            await idle.SubscribeAsync(id, $"{path}?n={id}");
        }

        var active = await live.WatchAsync($"{path}?n=1");
        for (var round = 1; round <= 30; round++)
        {
            await active.CallAsync("POST", path);
            Assert.Equal(round, VersionOf(await active.ReceiveAsync(1)));

            // Each of a client's eight concurrent reads may find that there is still room.
            Assert.InRange(live.App.HeldBytes, 0, Budget + (9 * Large));
        }

        for (var id = 1; id <= 20; id++)
        {
            var seen = await CatchUpAsync(idle, id);
            Assert.Equal(seen.Order(), seen);
        }
    }

    [Fact]
    public async Task A_group_is_not_held_up_by_a_first_member_that_has_no_room()
    {
        await using var live = await StartAsync(Large, options => options.MaxBytesPerConnection = Large / 2);
        var idle = await live.WatchAsync("shared");
        var resume = _flood.Pause();
        await idle.SendAsync(new { id = 2, method = "GET", path = "flood" });
        await idle.SendAsync(new { id = 3, method = "GET", path = "flood" });
        await _flood.ReadsReachAsync(2);

        // One reply blocks the writer, and the other stays in the budget.
        resume();
        await Wait.UntilAsync(() => _flooded.Value == 2 && live.App.HeldBytes > Large);
        await live.TriggerAsync("shared");

        var newcomer = await live.WatchAsync("shared");
        _cell.Raise();
        await live.TriggerAsync("shared");

        Assert.Equal(1, VersionOf(await newcomer.ReceiveAsync(1)));
    }

    [Fact]
    public async Task A_handlers_last_value_and_its_end_reach_a_client_that_has_no_room()
    {
        await using var live = await Live.StartAsync(api => api.On("n").Snapshot().Get((SnapshotContext snapshot) =>
        {
            snapshot.End();
            return _cell.ReadAsync();
        }));
        var resume = _cell.Pause();
        var client = new Wireless(live);
        await _cell.ReadsReachAsync(1);

        client.Budget.Charge(client.Budget.Limit + 1);
        resume();

        await Wait.UntilAsync(() => client.Messages.Count == 2);
        Assert.Equal([MessageType.Snapshot, MessageType.End], client.Messages.Select(message => message.Type));
    }

    [Fact]
    public async Task A_reader_at_10_kB_a_second_skips_to_the_latest_of_a_30_kB_value_that_changes_100_times_a_second()
    {
        const int Size = 30_000;
        await using var live = await StartAsync(Size);
        using var relay = new Relay(live.App.Port);
        using var socket = await RawSocket.ConnectAsync(relay.Url);
        await socket.SubscribeAsync(1, "private");
        relay.BytesPerSecond = 10_000;

        for (var round = 1; round <= 300; round++)
        {
            _cell.Raise();
            await live.TriggerAsync("private");
            await Task.Delay(10);
            Assert.InRange(live.App.HeldBytes, 0, 2 * Size);
        }

        // What the kernel and Kestrel had accepted is still to come, and need not take its real time.
        relay.BytesPerSecond = 0;
        var seen = await CatchUpAsync(socket, 1);
        Assert.InRange(seen.Count, 2, 60);
        Assert.Equal(seen.Order(), seen);
    }

    [Fact]
    public async Task A_patch_is_made_against_the_value_last_sent_however_many_were_skipped()
    {
        await using var live = await Live.StartAsync(api => api.On("n").Snapshot().Get(async () =>
            new { pad = new string('x', Large), changing = Value(await _cell.ReadAsync(), Large) }));
        var socket = await live.ConnectAsync(null, "patch");
        var last = await socket.SubscribeAsync(1, "n");
        for (var round = 1; round <= 100; round++)
        {
            _cell.Raise();
            await live.TriggerAsync("n");
            await _cell.ReadsReachAsync(round + 1);
        }

        var (held, patches) = (Encoding.UTF8.GetBytes(last.Body()!), 0);
        while ((int)JsonNode.Parse(held)!["changing"]!["version"]! < 100)
        {
            var next = await socket.ReceiveAsync(1);
            Assert.Equal(last.ETag(), (string?)next["base"]);
            Assert.True(JsonPatch.TryApply(held, Encoding.UTF8.GetBytes(next["patch"]!.ToJsonString()), out var patched));
            (held, last, patches) = (patched, next, patches + 1);
        }

        Assert.InRange(patches, 1, 50);
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(await live.Http.GetStringAsync("n")), JsonNode.Parse(held)));
    }

    private static int VersionOf(JsonObject message) => (int)message["body"]!["version"]!;

    private static object Value(int version, int size) => new { version, text = new string((char)('a' + (version % 26)), size) };

    /// <summary>Reads up to the current version. The values differ too much for patches, except 26 versions apart.</summary>
    private async Task<List<int>> CatchUpAsync(RawSocket socket, int id)
    {
        var seen = new List<int>();
        while (seen.LastOrDefault() < _cell.Value)
        {
            var message = await socket.ReceiveAsync(id);
            seen.Add(message["patch"] is { } patch ? (int)patch[0]!["value"]! : VersionOf(message));
        }

        return seen;
    }

    private Task<Live> StartAsync(int size, Action<GatewayOptions>? options = null) => Live.StartAsync(
        api =>
        {
            api.On("private").Get(() => Value(_cell.Value, size)).Post(_cell.Raise).Snapshot();
            api.On("shared").Get(() => Value(_cell.Value, size)).Post(_cell.Raise).Snapshot(snapshot => snapshot.Shared());
            api.On("flood").Get(async (HttpResponse response) =>
            {
                await _flood.ReadAsync();
                await response.WriteAsync(new string('x', 10_000_000));
                _flooded.Raise();
            });
        },
        options);
}
