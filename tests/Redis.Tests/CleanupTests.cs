namespace Twinwire.Redis.Tests;

public sealed class CleanupTests : Cluster
{
    protected override TimeSpan NodeTimeout => ShortTimeout;

    [Fact]
    public async Task What_clients_leave_is_forgotten_by_Redis_and_by_the_node()
    {
        var ann = await A.ConnectAsync("ann", "lobby");
        string[] paths = ["mine", "total", "counters/a/b", "members/lobby"];
        foreach (var (id, path) in paths.Index())
        {
            await ann.Socket.SubscribeAsync(id, path);
        }

        Assert.Contains("twinwire:to:Room:lobby", await KeysAsync());
        ann.Socket.Dispose();
        await Wait.UntilAsync(async () => (await KeysAsync()).All(IsOfANode));
        Assert.Equal(new(), A.Gateway.Totals);

        // A node listens again to all that it remembers, so this shows its memory.
        await A.CutOffAsync();
        await Redis.RestartAsync();
        await A.RestoreAsync();
        await Wait.UntilAsync(async () => (await KeysAsync()).Count(IsOfANode) == 3);
        Assert.All(await KeysAsync(), key => Assert.True(IsOfANode(key), key));

        static bool IsOfANode(string key) => key.StartsWith("twinwire:to:node", StringComparison.Ordinal);
    }

    [Fact]
    public async Task Nodes_that_stop_leave_nothing_once_their_replies_expire()
    {
        var brief = await AddNodeAsync(options: gateway => gateway.IdempotencyRetention = TimeSpan.FromSeconds(1));
        await brief.PostAsync("counters/a", "k");
        await (await A.ConnectAsync("ann", "lobby")).Socket.SubscribeAsync(1, "total");

        await Task.WhenAll(new[] { A, B, brief }.Select(node => node.DisposeAsync().AsTask()));

        await Wait.UntilAsync(async () => (await KeysAsync()).Length == 0);
    }

    [Fact]
    public async Task Every_key_expires_in_case_its_node_dies()
    {
        await (await A.ConnectAsync("ann", "lobby")).Socket.SubscribeAsync(1, "total");
        await A.PostAsync("counters/a", "k");
        await using var redis = await OpenRedisAsync();

        var lives = await Task.WhenAll((await KeysAsync()).Select(key => redis.GetDatabase().KeyTimeToLiveAsync(key)));

        Assert.NotEmpty(lives);
        Assert.All(lives, life => Assert.InRange(life ?? TimeSpan.MaxValue, TimeSpan.Zero, TimeSpan.FromHours(1)));
    }

    [Fact]
    public async Task Replies_that_a_node_evicts_leave_Redis_too()
    {
        var small = await AddNodeAsync(options: gateway => gateway.MaxIdempotencyBytes = 8 * 1024);

        for (var i = 0; i < 50; i++)
        {
            await small.PostAsync("counters/a", $"{i}");
        }

        await Wait.UntilAsync(async () => (await KeysAsync()).Count(key => key.Contains(":write:")) is > 0 and <= 16);
    }

    private async Task<string[]> KeysAsync()
    {
        await using var redis = await OpenRedisAsync();
        return (string[])(await redis.GetDatabase().ExecuteAsync("KEYS", "*"))!;
    }
}
