namespace Twinwire.Redis.Tests.Contract;

public sealed class TriggersInMemory() : TriggerContract(onRedis: false);

public sealed class TriggersOnRedis() : TriggerContract(onRedis: true);

public abstract class TriggerContract(bool onRedis) : Cluster(onRedis)
{
    [Fact]
    public async Task A_write_refreshes_a_subscriber()
    {
        var watcher = await A.WatchAsync("counters/a");

        Assert.Equal(new(202, "1"), await B.PostAsync("counters/a"));

        await watcher.ReachAsync(1);
    }

    [Fact]
    public async Task An_extra_reaches_the_handler()
    {
        var watcher = await A.WatchAsync("counters/a");

        await B.Gateway.TriggerSnapshotAsync("counters/a", 42);

        await watcher.ReachAsync(42);
    }

    [Theory]
    [InlineData("counters/a", "counters/a/b")]
    [InlineData("counters/a/b", "counters/*")]
    [InlineData("counters/a", "*")]
    [InlineData("total", "counters/a")]
    [InlineData("counters/%C3%A9t%C3%A9", "/COUNTERS/ÉTÉ/")]
    [InlineData("counters/1/2/3/4/5/6/7/8", "counters/1/2/3/4/5/6/7/8/9")]
    [InlineData("counters/1/2/3/4/5/6/7/8", "counters/1/2/3/4/5/6/7/*")]
    public async Task A_trigger_reaches_what_it_concerns(string watched, string topic)
    {
        var watcher = await A.WatchAsync(watched);
        Store.Raise(Uri.UnescapeDataString(watched).Replace("counters/", ""));

        await B.Gateway.TriggerSnapshotAsync(topic);

        await watcher.ReachAsync(1);
    }

    [Theory]
    [InlineData("a", "a")]
    [InlineData("😀", "𝄞")]
    public async Task One_watcher_leaving_does_not_deafen_another_of_a_like_topic(string leavingEnd, string stayingEnd)
    {
        var start = new string('x', 63);
        var staying = await A.WatchAsync($"counters/{start}{stayingEnd}");
        var leaving = await A.WatchAsync($"counters/{start}{leavingEnd}");
        leaving.Socket.Dispose();
        await Wait.UntilAsync(() => A.App.SubscriptionCount == 1);
        await A.WatchAsync("total");

        await B.PostAsync($"counters/{start}{stayingEnd}");

        await staying.ReachAsync(1);
    }

    [Fact]
    public async Task A_users_write_refreshes_only_that_user_and_a_trigger_of_nobody_refreshes_all()
    {
        var (ann, bob) = (await A.WatchAsync("mine", "ann"), await A.WatchAsync("mine", "bob"));
        Store.Raise("bob");

        await B.PostAsync("mine", user: "ann");
        await ann.ReachAsync(1);
        await B.Gateway.TriggerSnapshotAsync("mine/*", userId: "eve");
        await B.PostAsync("mine", user: "ann");
        await ann.ReachAsync(2);
        Assert.Empty(await bob.Socket.DrainAsync());

        await B.Gateway.TriggerSnapshotAsync("mine");
        await bob.ReachAsync(1);
    }

    [Fact]
    public async Task A_subscription_that_races_a_write_converges()
    {
        var client = await A.ConnectAsync();
        for (var id = 1; id <= 100; id++)
        {
            await client.Socket.SendAsync(new { id, method = "SNAPSHOT", path = $"counters/{id}" });
            await B.PostAsync($"counters/{id}");
            await client.Socket.ReceiveAsync(message => (int?)message["id"] == id && message.Body() == "1");
        }
    }
}
