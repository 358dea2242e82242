using Microsoft.Extensions.DependencyInjection;

namespace Twinwire.Redis.Tests;

public sealed class ConnectingTests
{
    [Fact]
    public async Task A_session_can_be_reached_from_the_moment_that_it_has_opened()
    {
        using var redis = await RedisServer.StartAsync();
        await using var services = new ServiceCollection().AddGateway().AddRedis(Cluster.ConfigurationOf(redis.Port)).Services
            .BuildServiceProvider();
        var backplane = services.GetRequiredService<IBackplane>();
        await using var sender = await backplane.ConnectAsync("sender", _ => { }, default);

        // Many at once, because the client's connection is only rarely late.
        await Parallel.ForAsync(0, 1000, new ParallelOptions { MaxDegreeOfParallelism = 4 }, async (number, cancellation) =>
        {
            var node = $"node{number}";
            await using var session = await backplane.ConnectAsync(node, _ => { }, cancellation);
            await session.ListenAsync([node]);

            Assert.Equal([node], await sender.PublishAsync([node], "hello"u8.ToArray()));
        });
    }
}
