using System.Collections.Concurrent;

namespace Twinwire.Deployment.Tests;

public sealed class ShutdownTests
{
    [Fact]
    public async Task On_SIGTERM_writes_are_answered_and_100_idle_sockets_get_1001_and_their_clients_come_back_spread_out()
    {
        await using var farm = new Farm();
        using var old = new NodeProcess(farm.Data);
        var successor = await farm.StartNodeAsync();
        var address = await old.ListeningAsync();
        using var balancer = new Relay(address.Port);
        var clock = new Clock();
        var closeCodes = new ConcurrentQueue<int?>();
        List<Seen<int>> watchers = [];
        for (var i = 0; i < 100; i++)
        {
            var client = await farm.ConnectAsync(new Uri(balancer.Url, "/"), new() { TimeProvider = clock });
            client.OnState((state, error) =>
            {
                if (state == ConnectionState.Reconnecting)
                {
                    closeCodes.Enqueue((error as GatewayConnectionLostException)?.CloseCode);
                }
            });
            watchers.Add(new Seen<int>(client, "values/x"));
        }

        await Task.WhenAll(watchers.Select(seen => seen.UntilAsync(snapshot => snapshot.Status == 404)));
        var writer = await farm.ConnectAsync(address);
        Wire[] wires = [Wire.WebSocket, Wire.Http];
        var writes = Task.WhenAll(wires.Select(wire => writer.FetchAsync<string>("slow", 1, new() { Use = wire })));
        await Wait.UntilAsync(async () => await writer.Api("slow").GetAsync<int>() == 2);

        balancer.TargetPort = successor.Port;
        clock.Timers.Clear();
        Assert.Equal(0, await old.TerminateAsync());

        Assert.Equal(wires.Select(wire => (wire, "Unhealthy")), (await writes).Select(reply => (reply.Wire, reply.Data)));
        await Wait.UntilAsync(() => closeCodes.Count == 100);
        Assert.All(closeCodes, code => Assert.Equal(1001, code));

        var delays = clock.Timers.Where(due => due > TimeSpan.Zero && due < TimeSpan.FromSeconds(1));
        await Wait.UntilAsync(() => delays.Count() == 100);
        var busiestTenthOfASecond = delays.CountBy(delay => delay.Milliseconds / 100).Max(tenth => tenth.Value);
        Assert.InRange(busiestTenthOfASecond, 10, 50);

        await (await farm.ConnectAsync(successor)).Api("values/x").PutAsync(7);
        clock.Advance(TimeSpan.FromSeconds(1));
        await Task.WhenAll(watchers.Select(seen => seen.ReachAsync(7)));
    }
}
