namespace Twinwire.Redis.Tests.Faults;

/// <summary>Redis stays up, but loses something.</summary>
public sealed class LossTests : Cluster
{
    protected override TimeSpan NodeTimeout => ShortTimeout;

    [Theory]
    [InlineData("FLUSHALL")]
    [InlineData("DEL twinwire:to:topic:/COUNTERS/A")]
    [InlineData("CLIENT KILL TYPE pubsub")]
    public async Task A_subscriber_converges_and_hears_again(string command)
    {
        var watcher = await A.WatchAsync("counters/a");
        await using var redis = await OpenRedisAsync();
        var words = command.Split(' ');

        Store.Raise("a");
        await redis.GetDatabase().ExecuteAsync(words[0], [.. words[1..]]);

        await watcher.ReachAsync(1);
        await B.PostAsync("counters/a");
        await watcher.ReachAsync(2);
    }

    [Fact]
    public async Task A_node_with_many_channels_listens_to_them_all_again()
    {
        var clients = new List<Client>();
        for (var i = 0; i < 5; i++)
        {
            clients.Add(await A.ConnectAsync());
            var connection = A.Gateway.FindConnection(clients[i].Id)!;
            await Task.WhenAll(Enumerable.Range(0, 1000).Select(room => connection.JoinAsync($"{i}-{room}")));
        }

        await Redis.RestartAsync();

        await using var redis = await OpenRedisAsync();
        await Wait.UntilAsync(
            async () => ((string[])(await redis.GetDatabase().ExecuteAsync("KEYS", "*:Room:*"))!).Length == 5000);
        await ReachesAsync(B, clients[4]);
        await B.Gateway.Room("4-999").SendAsync("end");
        Assert.Equal("", await clients[4].EventsAsync());
    }

    [Fact]
    public async Task A_call_fails_when_a_short_outage_of_the_clients_node_has_taken_it()
    {
        var patient = await AddNodeAsync(options: gateway => gateway.NodeTimeout = TimeSpan.FromHours(1));
        var ann = await A.ConnectAsync();
        var calling = patient.Gateway.Connection(ann.Id).CallAsync<int>("ask", timeout: TimeSpan.FromHours(1));
        await ann.NextCallAsync();

        await A.CutOffAsync();
        await A.RestoreAsync();

        Assert.Equal(ClientCallFailure.Disconnected, Assert.Single(await calling.InTime()).Error?.Failure);
    }
}
