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
}
