using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Twinwire.Redis.Tests.Faults;

public sealed class OutageTests : Cluster
{
    protected override TimeSpan NodeTimeout => ShortTimeout;

    [Fact]
    public async Task Nodes_serve_their_own_clients_while_Redis_is_down_and_converge_when_it_is_back_empty()
    {
        var (far, near) = (await A.WatchAsync("counters/a"), await B.WatchAsync("counters/a"));

        Redis.Stop();
        Assert.Equal(new(202, "1"), await B.PostAsync("counters/a", "k"));
        await near.ReachAsync(1);
        await A.BecomesAsync(HealthStatus.Degraded);
        await B.BecomesAsync(HealthStatus.Degraded);
        var newcomer = await A.ConnectAsync("ann", "lobby");
        await A.Gateway.Room("lobby").SendAsync("end");
        Assert.Equal("", await newcomer.EventsAsync());
        await Redis.RestartAsync();

        await far.ReachAsync(1);
        await ReachesAsync(B, newcomer);
        await B.Gateway.Room("lobby").SendAsync("end");
        Assert.Equal("", await newcomer.EventsAsync());
        await A.BecomesAsync(HealthStatus.Healthy);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_subscriber_converges_after_one_node_was_cut_off(bool itWasTheWriter)
    {
        // So patient that only the return can explain the refresh.
        var reader = itWasTheWriter ? await AddNodeAsync(options: gateway => gateway.NodeTimeout = TimeSpan.FromHours(1)) : A;
        var watcher = await reader.WatchAsync("counters/a");
        var cut = itWasTheWriter ? B : A;

        await cut.CutOffAsync();
        await B.PostAsync("counters/a");
        await cut.RestoreAsync();

        await watcher.ReachAsync(1);
    }

    [Fact]
    public async Task A_stalled_Redis_does_not_hang_writes_sends_or_subscriptions()
    {
        var node = await AddNodeAsync(options: gateway => gateway.BackplaneTimeout = ShortTimeout);
        var watcher = await A.WatchAsync("counters/a");

        node.Link.Stalled = true;
        var write = node.PostAsync("counters/a", "k");
        await Task.WhenAll(write, node.Gateway.All.SendAsync("lost"), node.Gateway.All.ListAsync(), node.WatchAsync("total"))
            .InTime();

        Assert.Equal(new(202, "1"), await write);
        await node.BecomesAsync(HealthStatus.Degraded);
        await node.RestoreAsync();
        await watcher.ReachAsync(1);
    }

    [Fact]
    public async Task A_node_that_starts_without_Redis_serves_and_then_joins()
    {
        var early = await A.WatchAsync("counters/a");
        var node = await AddNodeAsync(cutOff: true);
        var late = await node.WatchAsync("counters/b");
        await node.PostAsync("counters/a");
        await A.PostAsync("counters/b");

        await node.RestoreAsync();

        await early.ReachAsync(1);
        await late.ReachAsync(1);
    }

    [Fact]
    public async Task A_node_that_stops_before_it_has_rejoined_still_owns_up_to_its_writes()
    {
        var watcher = await A.WatchAsync("counters/a");
        var node = await AddNodeAsync(options: gateway => gateway.NodeTimeout = TimeSpan.FromHours(1), cutOff: true);
        await node.PostAsync("counters/a");

        node.Link.TargetPort = Redis.Port;
        await node.DisposeAsync();

        await watcher.ReachAsync(1);
    }
}
