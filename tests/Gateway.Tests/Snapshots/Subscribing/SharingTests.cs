using System.Collections.Concurrent;
using System.Security.Claims;

namespace Twinwire.Tests.Snapshots;

public sealed class SharingTests
{
    private readonly Cell _cell = new();
    private readonly ConcurrentDictionary<string, int> _statusFor = new();

    [Fact]
    public async Task One_change_is_read_serialized_and_diffed_once_for_all_members()
    {
        var serialized = new Cell();
        await using var live = await Live.StartAsync(api => api.On("n")
            .Get(async () => new Page(await _cell.ReadAsync(), serialized)).Snapshot(snapshot => snapshot.Shared()));
        var members = Enumerable.Range(0, 200).Select(_ => new Wireless(live)).ToList();
        await Wait.UntilAsync(() => members.TrueForAll(member => member.Messages.Count == 1));

        _cell.Raise();
        await live.TriggerAsync("n");

        await Wait.UntilAsync(() => members.TrueForAll(member => member.Messages.Count == 2));
        Assert.Equal((201, 201), (_cell.Reads, serialized.Value));

        // Memory is equal only if it is the same array.
        Assert.False(Assert.Single(members.Select(member => member.Messages.Last().Patch).Distinct()).IsEmpty);
    }

    [Fact]
    public async Task The_group_outlives_its_first_member()
    {
        await using var live = await StartAsync();
        var sockets = await JoinAsync(live, "ann", "bob", "cy");

        sockets[0].Dispose();
        await Wait.UntilAsync(() => live.App.SubscriptionCount == 2);
        _statusFor["ann"] = 500;
        await ChangeAsync(live);

        await Task.WhenAll(sockets[1].ReachAsync(1), sockets[2].ReachAsync(1));
        Assert.Equal(4, _cell.Reads);
    }

    [Fact]
    public async Task A_read_goes_on_when_the_member_whose_credentials_it_uses_leaves()
    {
        await using var live = await StartAsync();
        var sockets = await JoinAsync(live, "ann", "bob");
        var resume = _cell.Pause();
        await ChangeAsync(live);
        await _cell.ReadsReachAsync(3);

        sockets[0].Dispose();
        await Wait.UntilAsync(() => live.App.SubscriptionCount == 1);
        resume();

        Assert.Equal(1, (await sockets[1].ReceiveAsync(1)).Number());
    }

    [Theory]
    [InlineData(403, "end")]
    [InlineData(404, "snapshot")]
    public async Task A_refusal_affects_only_the_member_whose_credentials_were_used(int status, string type)
    {
        await using var live = await StartAsync();
        var sockets = await JoinAsync(live, "ann", "bob", "cy");

        _statusFor["ann"] = status;
        await ChangeAsync(live);

        var refusal = await sockets[0].ReceiveAsync(1);
        Assert.Equal((type, status), (refusal.Type(), refusal.Status()));
        Assert.Equal(1, (await sockets[1].ReceiveAsync(1)).Number());
        Assert.Equal(1, (await sockets[2].ReceiveAsync(1)).Number());
        Assert.Empty(await sockets[0].SettleAsync());
    }

    [Theory]
    [InlineData(429)]
    [InlineData(500)]
    public async Task One_members_failure_neither_shows_to_the_others_nor_keeps_them_stale(int status)
    {
        await using var live = await StartAsync();
        var sockets = await JoinAsync(live, "ann", "bob");

        _statusFor["ann"] = status;
        await ChangeAsync(live);

        Assert.Equal("About ann.", (await sockets[0].ReceiveAsync(1)).Problem("detail"));
        var stale = await sockets[1].ReceiveAsync(1);
        Assert.Equal((status, true, null), (stale.Status(), stale.IsStale(), stale.Problem("detail")));
        await live.Clock.FireNextAsync(TimeSpan.FromSeconds(1));
        Assert.Equal(1, (await sockets[1].ReceiveAsync(1)).Number());
    }

    [Fact]
    public async Task A_deleted_resource_costs_about_one_read_a_member_and_is_shared_again_when_it_returns()
    {
        await using var live = await StartAsync();
        var sockets = await JoinAsync(live, [.. Enumerable.Repeat("ann", 20)]);

        _statusFor["ann"] = 404;
        await live.TriggerAsync("n");
        foreach (var socket in sockets)
        {
            Assert.Equal(404, (await socket.ReceiveAsync(1)).Status());
        }

        Assert.InRange(_cell.Reads - 20, 20, 23);
        _statusFor.Clear();
        await ChangeAsync(live);
        await Task.WhenAll(sockets.Select(socket => socket.ReachAsync(1)));

        var before = _cell.Reads;
        await ChangeAsync(live);
        await Task.WhenAll(sockets.Select(socket => socket.ReachAsync(2)));
        Assert.Equal(before + 1, _cell.Reads);
    }

    [Fact]
    public async Task A_newcomer_gets_no_group_read_that_began_before_its_own()
    {
        await using var live = await StartAsync();
        var old = (await JoinAsync(live, "ann"))[0];
        var resume = _cell.Pause();
        await ChangeAsync(live);
        await _cell.ReadsReachAsync(2);
        _cell.StopPausing();
        _cell.Raise();

        var newcomer = await live.ConnectAsync("bob");
        Assert.Equal(2, (await newcomer.SubscribeAsync(1, "n")).Number());
        resume();

        Assert.Equal(1, (await old.ReceiveAsync(1)).Number());
        Assert.Empty(await newcomer.SettleAsync());
        await ChangeAsync(live);
        Assert.Equal(3, (await newcomer.ReceiveAsync(1)).Number());
    }

    [Theory]
    [InlineData("/api", "a.test", "n/1?q=1", "en", 1)]
    [InlineData("/api", "b.test", "n/1?q=1", "en", 2)]
    [InlineData("/base/api", "a.test", "n/1?q=1", "en", 2)]
    [InlineData("/api", "a.test", "n/2?q=1", "en", 2)]
    [InlineData("/api", "a.test", "n/1?q=2", "en", 2)]
    [InlineData("/api", "a.test", "n/1?q=1", "fr", 2)]
    public async Task Only_equal_requests_share_a_group(string root, string host, string path, string language, int groups)
    {
        await using var live = await Live.StartAsync(
            api => api.On("n/{id}").Get(_cell.ReadAsync).Snapshot(snapshot => snapshot.Shared()),
            pipeline: app => app.UsePathBase("/base").UseRouting().UseAuthorization());
        using var first = await WatchAsync("/api", "a.test", "n/1?q=1", "en");
        using var second = await WatchAsync(root, host, path, language);

        _cell.Raise();
        await live.TriggerAsync("n/*");

        await Task.WhenAll(first.ReachAsync(1), second.ReachAsync(1));
        Assert.Equal(2 + groups, _cell.Reads);

        async Task<RawSocket> WatchAsync(string root, string host, string path, string language)
        {
            var socket = await RawSocket.ConnectAsync(new Uri(live.App.Url, root), ("Host", host));
            var headers = new Dictionary<string, string> { ["accept-language"] = language };
            await socket.SendAsync(new { id = 1, method = "SNAPSHOT", path, headers });
            await socket.ReachAsync(0);
            return socket;
        }
    }

    private static async Task<List<RawSocket>> JoinAsync(Live live, params string[] users)
    {
        var sockets = new List<RawSocket>();
        foreach (var user in users)
        {
            sockets.Add(await live.WatchAsync("n", user));
        }

        return sockets;
    }

    private Task ChangeAsync(Live live)
    {
        _cell.Raise();
        return live.TriggerAsync("n");
    }

    private Task<Live> StartAsync() => Live.StartAsync(api => api.On("n").Snapshot(snapshot => snapshot.Shared())
        .Get(async (ClaimsPrincipal user) =>
        {
            var (value, name) = (await _cell.ReadAsync(), user.Identity!.Name!);
            return _statusFor.TryGetValue(name, out var status)
                ? Results.Problem($"About {name}.", statusCode: status)
                : Results.Ok(value);
        }));

    private sealed class Page(int number, Cell serialized)
    {
        public int Number => number;

        public string Text => new('x', serialized.Raise() > 0 ? 500 : 0);
    }
}
