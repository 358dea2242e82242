namespace Twinwire.Tests.Snapshots;

public sealed class TopicTests
{
    private readonly Cell _cell = new();

    [Theory]
    [InlineData("todos", "PUT", "TODOS", true)]
    [InlineData("/todos/", "PUT", "todos", true)]
    [InlineData("todos", "PATCH", "/todos/", true)]
    [InlineData("todos?done=false", "POST", "todos?other=1", true)]
    [InlineData("caf%C3%A9", "PUT", "CAFÉ", true)]
    [InlineData("%74odos", "PUT", "todos", true)]
    [InlineData("a%2Fb", "PUT", "a%2fb", true)]
    [InlineData("a", "PUT", "a%2Fb", false)]
    [InlineData("todos", "PUT", "todos/7/notes", true)]
    [InlineData("todos", "PUT", "todos2", false)]
    [InlineData("todos/8", "PUT", "todos/7", false)]
    [InlineData("todos/7", "PUT", "todos", false)]
    [InlineData("todos/7/notes", "DELETE", "todos", true)]
    [InlineData("todos/8", "DELETE", "todos/7", false)]
    [InlineData("todos/7", "PUT", "todos/*", false)]
    [InlineData("todos/*", "PUT", "todos/7", false)]
    [InlineData("todos", "GET", "todos", false)]
    public async Task A_write_triggers_its_path_as_routing_reads_it(string watched, string method, string written, bool expected)
    {
        await using var live = await Live.StartAsync(api => api.On("{**path}").Any(_cell.ReadAsync).Snapshot());
        var socket = await live.WatchAsync(watched);

        _cell.Raise();
        Assert.Equal(200, (await socket.CallAsync(method, written)).Status());

        Assert.Equal(expected ? [1] : [], (await socket.SettleAsync()).Select(LiveFrames.Number));
    }

    [Theory]
    [InlineData("teams/3/stats", "todos", "todos/7", true)]
    [InlineData("teams/3/stats", "todos", "/Todos/", true)]
    [InlineData("teams/3/stats", "todos/*", "todos/7/notes", true)]
    [InlineData("teams/3/stats", "todos/*", "todos", false)]
    [InlineData("teams/3/stats", "todos/7", "todos/*", true)]
    [InlineData("teams/3/stats", "todos/7", "*", true)]
    [InlineData("teams/3/stats", "to%20do", "to do", true)]
    [InlineData("teams/3/stats", "members/{team}", "members/3", true)]
    [InlineData("teams/3/stats", "members/{team}", "members/4", false)]
    [InlineData("teams/3/stats", "members/{team:int}/*", "members/3/ann", true)]
    [InlineData("teams/*/stats", "members/{team}", "members/4", false)]
    [InlineData("teams/3/stats/may", "months/{month?}", "months/may", true)]
    [InlineData("teams/3/stats/may", "months/{month?}", "months/june", false)]
    [InlineData("teams/3/stats", "months/{month}", "months/june", true)]
    public async Task DependsOn_adds_topics(string watched, string dependency, string triggered, bool expected)
    {
        await using var live = await Live.StartAsync(api =>
        {
            api.On("teams/{team}/stats/{month?}").Get(_cell.ReadAsync).Snapshot(snapshot => snapshot.DependsOn(dependency));
            api.On("announce").Post((IGateway gateway) => gateway.TriggerSnapshotAsync(triggered));
        });
        var socket = await live.WatchAsync(watched);

        _cell.Raise();
        await socket.CallAsync("POST", "announce");

        Assert.Equal(expected ? [1] : [], (await socket.SettleAsync()).Select(LiveFrames.Number));
    }

    [Fact]
    public async Task PerUser_ignores_what_other_users_write()
    {
        await using var live = await Live.StartAsync(api =>
            api.On("mine").Get(_cell.ReadAsync).Post(_cell.Raise).Snapshot(snapshot => snapshot.PerUser()));
        var (ann, annElsewhere) = (await live.WatchAsync("mine", "ann"), await live.WatchAsync("mine", "ann"));
        var (bob, nobody) = (await live.WatchAsync("mine", "bob"), await live.WatchAsync("mine"));

        await ann.CallAsync("POST", "mine");
        await annElsewhere.ReachAsync(1);
        Assert.Empty(await bob.SettleAsync());
        Assert.Empty(await nobody.SettleAsync());

        await live.TriggerAsync("mine", user: "bob");
        await bob.ReachAsync(1);

        await nobody.CallAsync("POST", "mine");
        await Task.WhenAll(ann.ReachAsync(2), bob.ReachAsync(2), nobody.ReachAsync(2));
    }

    [Fact]
    public async Task Settings_that_cannot_work_are_reported_together_at_start_up()
    {
        var error = await Assert.ThrowsAsync<InvalidOperationException>(() => Live.StartAsync(
            api =>
            {
                api.On("a/{id}").Get(() => 1).Snapshot(snapshot => snapshot.DependsOn("b/{key}"));
                api.On("c").Post(() => 1).Snapshot();
            },
            pipeline: app => app.MapGet("/outside", () => 1).WithSnapshot()));

        Assert.Contains("names {key}, which is no parameter", error.Message);
        Assert.Contains("/api/c is marked as a snapshot, but has no GET", error.Message);
        Assert.Contains("/outside is live, but lies below no gateway", error.Message);
    }

    [Fact]
    public void A_wildcard_in_the_middle_is_refused() =>
        Assert.Contains("last segment", Assert.Throws<ArgumentException>(() => new TriggersAttribute("a/*/b")).Message);
}
