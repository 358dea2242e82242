using Microsoft.Extensions.Hosting;

namespace Twinwire.Redis.Tests;

public sealed class ReachTests : Cluster
{
    [Fact]
    public async Task Predicates_connections_and_totals_stay_on_their_node()
    {
        var (far, near) = (await A.ConnectAsync(), await B.ConnectAsync());

        await B.Gateway.All.Where(_ => true).SendAsync("picked");
        await B.Gateway.All.SendAsync("end");

        Assert.Equal(("", "picked"), (await far.EventsAsync(), await near.EventsAsync()));
        Assert.Equal(near.Id, Assert.Single(await B.Gateway.All.Where(_ => true).ListAsync()).ConnectionId);
        Assert.Equal(near.Id, Assert.Single(B.Gateway.Connections).Id);
        Assert.Null(B.Gateway.FindConnection(far.Id));
        Assert.Equal(1, B.Gateway.Totals.Connections);
    }

    [Fact]
    public async Task A_node_receives_only_what_its_clients_watch()
    {
        const int Large = 50_000;
        var large = new string('x', Large);
        var ann = await A.WatchAsync("mine", "ann");
        await ann.Socket.SubscribeAsync(2, "counters/a");
        await (await B.ConnectAsync("bob", "lobby")).Socket.SubscribeAsync(1, "counters/b");
        var before = A.Link.BytesToClient;

        await B.Gateway.TriggerSnapshotAsync("counters/c", large);
        await B.Gateway.TriggerSnapshotAsync("counters/b/*", large);
        await B.Gateway.TriggerSnapshotAsync("mine", large, "bob");
        await B.Gateway.Room("lobby").SendAsync("room", large);
        await B.Gateway.User("bob").SendAsync("user", large);
        await B.Gateway.All.SendAsync("end");
        Assert.Equal("", await ann.EventsAsync());
        Assert.InRange(A.Link.BytesToClient - before, 1, Large / 2);

        // It matches two of the node's channels, and comes once.
        await B.Gateway.TriggerSnapshotAsync("*", large);
        await B.Gateway.All.SendAsync("end");
        await ann.EventsAsync();
        Assert.InRange(A.Link.BytesToClient - before, Large, 2 * Large);
    }

    [Theory]
    [InlineData("Production")]
    [InlineData("Development")]
    public async Task A_worker_without_a_web_server_triggers_sends_and_lists(string environment)
    {
        var ann = await A.WatchAsync("counters/a", "ann");
        var builder = Host.CreateApplicationBuilder(new HostApplicationBuilderSettings
        {
            EnvironmentName = environment,
            Args = ["--hostBuilder:reloadConfigOnChange=false", "--Logging:LogLevel:Default=None"],
        });
        builder.Services.AddGateway(options => options.BackplaneTimeout = BackplaneTimeout).AddRedis(ConfigurationOf(Redis.Port));
        using var worker = builder.Build();
        await worker.StartAsync();
        var gateway = worker.Services.GetRequiredService<IGateway>();

        Assert.Equal(ann.Id, Assert.Single(await gateway.All.ListAsync()).ConnectionId);
        _ = gateway.TriggerSnapshotAsync("counters/a", 42);
        _ = gateway.User("ann").SendAsync("end");
        await worker.StopAsync();

        await ann.ReachAsync(42);
        Assert.Equal("", await ann.EventsAsync());
    }

    [Fact]
    public async Task Applications_with_different_names_do_not_meet()
    {
        var (other, otherToo) = (await AddNodeAsync("other"), await AddNodeAsync("other"));
        var stranger = await other.WatchAsync("counters/a", "ann");

        await B.PostAsync("counters/a", "k");
        await B.Gateway.All.SendAsync("ours");
        await otherToo.Gateway.All.SendAsync("end");

        Assert.Equal("", await stranger.EventsAsync());
        Assert.Equal(1, Store.Reads);
        Assert.Empty(await B.Gateway.User("ann").ListAsync());
        Assert.Equal(new(202, "2"), await other.PostAsync("counters/a", "k"));
    }

    [Fact]
    public async Task A_refusal_on_another_node_reaches_the_caller()
    {
        var strict = await AddNodeAsync(options: gateway => gateway.MaxRoomsPerConnection = 1);
        await strict.ConnectAsync("ann", "first");

        var refusal = await Assert.ThrowsAnyAsync<Exception>(() => B.Gateway.User("ann").JoinAsync("second"));

        Assert.Contains("rooms", refusal.Message);
    }

    [Fact]
    public async Task Presence_is_corrected_after_a_node_was_too_slow_to_answer()
    {
        var impatient = await AddNodeAsync(options: gateway => gateway.BackplaneTimeout = ShortTimeout);
        await B.ConnectAsync("bob", "lobby");

        B.Link.Stalled = true;
        var watcher = await impatient.WatchAsync("members/lobby");
        Assert.Contains("[]", watcher.Socket.Frames[^1]);
        B.Link.Stalled = false;

        await watcher.ReachAsync("""["bob"]""");
    }

    [Fact]
    public void A_configuration_without_a_server_is_refused() =>
        Assert.Contains(
            "names no server",
            Assert.Throws<ArgumentException>(() => new ServiceCollection().AddGateway().AddRedis("ssl=true")).Message);
}
