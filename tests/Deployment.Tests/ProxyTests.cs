using System.Collections.Concurrent;
using System.Net.WebSockets;

namespace Twinwire.Deployment.Tests;

public sealed class ProxyTests
{
    [Fact]
    public async Task Heartbeats_keep_an_idle_socket_open_for_longer_than_the_read_timeout_of_nginx()
    {
        await using var farm = new Farm();
        var pinging = await farm.StartNodeAsync("--Gateway:PingAfter=00:00:00.1");
        var quiet = await farm.StartNodeAsync("--Gateway:PingAfter=00:05:00", "--Gateway:DeadAfter=00:15:00");

        // The timeout bounds a handshake too, and a node's first one is slow.
        await farm.ConnectAsync(pinging);
        await farm.ConnectAsync(quiet);
        var client = await farm.ConnectAsync(await farm.StartNginxAsync([pinging], readTimeout: "5s"));
        var states = new ConcurrentQueue<ConnectionState>();
        using var listening = client.OnState(states.Enqueue);

        // This one is younger, and has no heartbeat.
        using var control = await RawSocket.ConnectAsync(new(await farm.StartNginxAsync([quiet], readTimeout: "5s"), "api"));
        await Assert.ThrowsAsync<WebSocketException>(() => control.ReceiveAsync());

        Assert.Equal(Wire.WebSocket, (await client.FetchAsync<int>("echo", 1)).Wire);
        Assert.Equal([ConnectionState.Connected], states);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Under_a_path_base_the_socket_calls_links_and_fallback_work(bool proxyStripsIt)
    {
        await using var farm = new Farm();
        var node = await farm.StartNodeAsync(proxyStripsIt ? [] : ["--PathBase=/app"]);
        var site = new Uri(await farm.StartNginxAsync([node], proxyStripsIt), "app/");
        var client = await farm.ConnectAsync(site);

        Assert.Equal("/app", (await client.WhereAsync(Wire.WebSocket)).Data.PathBase);
        await client.AssertBothWiresWorkAsync(site);
    }
}
