namespace Twinwire.Redis.Tests.Faults;

/// <summary>A process that is killed closes its link to Redis. A machine that loses power leaves it open and silent.</summary>
public sealed class DeathTests : Cluster
{
    protected override TimeSpan NodeTimeout => ShortTimeout;

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_dead_nodes_presence_expires_and_calls_to_it_fail(bool closesItsLink)
    {
        await A.ConnectAsync("ann", "lobby");
        var bob = await B.ConnectAsync("bob", "lobby");
        var watcher = await A.ConnectAsync();
        Assert.Equal("""["ann","bob"]""", (await watcher.Socket.SubscribeAsync(1, "members/lobby")).Body());
        var calling = A.Gateway.User("bob").CallAsync<int>("ask", timeout: TimeSpan.FromHours(1));
        await bob.NextCallAsync();

        await KillAsync(B, closesItsLink);

        await watcher.ReachAsync("""["ann"]""");
        Assert.Equal(ClientCallFailure.Disconnected, Assert.Single(await calling.InTime()).Error?.Failure);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task After_a_death_between_commit_and_trigger_subscribers_converge_and_nothing_runs_again(bool closesItsLink)
    {
        var watcher = await A.WatchAsync("slow/a");
        var writer = await B.ConnectAsync();
        await writer.StartWriteAsync("slow/a", "k");
        await Wait.UntilAsync(() => Store["a"] == 1);

        await KillAsync(B, closesItsLink);

        Assert.Equal(Answer.Unknown, await A.PostAsync("slow/a", "k", writer.Mark));
        await watcher.ReachAsync(1);
        Assert.Equal(1, Store["a"]);
    }

    [Fact]
    public async Task A_node_that_stops_in_good_order_takes_its_presence_along_and_refreshes_nothing_else()
    {
        var patient = await AddNodeAsync(options: gateway => gateway.NodeTimeout = TimeSpan.FromHours(1));
        await B.ConnectAsync("bob", "lobby");
        await patient.WatchAsync("counters/a");
        var watcher = await patient.WatchAsync("members/lobby");

        await B.DisposeAsync();

        await watcher.ReachAsync("[]");
        await ReachesAsync(A, watcher);
        Assert.Equal(1, Store.Reads);
    }

    private static Task KillAsync(Node node, bool closesItsLink)
    {
        node.Link.TargetPort = 0;
        if (closesItsLink)
        {
            return node.CutOffAsync();
        }

        node.Link.Swallow();
        return Task.CompletedTask;
    }
}
