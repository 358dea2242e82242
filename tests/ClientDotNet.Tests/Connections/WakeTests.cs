using System.Net.WebSockets;
using System.Runtime.CompilerServices;

namespace Twinwire.ClientDotNet.Tests.Connections;

/// <summary>The clock stands still here unless a test moves it, so no backoff can end by itself.</summary>
public sealed class WakeTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_link_that_died_during_sleep_is_probed_and_replaced_without_backoff(bool wasHealthy)
    {
        await using var site = await Site.StartAsync(_ => { });
        var clock = new Clock();
        await using var client = new GatewayClient(site.Relay.Url, new() { TimeProvider = clock });
        var connections = new Heard<ConnectedInfo>();
        client.OnConnect(connections.Enqueue);
        await clock.PassAsync(TimeSpan.FromSeconds(5), by: TimeSpan.FromSeconds(wasHealthy ? 5 : 0));
        site.Relay.Swallow();

        client.Wake();
        await clock.PassAsync(Patience);

        Assert.True((await connections.UntilAsync(2))[1].IsReconnect);
    }

    [Fact]
    public async Task A_link_that_answers_is_kept_and_a_burst_of_wakes_costs_one_ping()
    {
        await using var server = await ScriptedServer.StartAsync();
        var clock = new Clock();
        var (client, peer) = await server.ConnectAsync(new() { TimeProvider = clock });

        client.Wake();
        client.Wake();
        await peer.ReceiveAsync("ping");
        await peer.SendAsync("""{"type":"pong"}""");
        await peer.RoundTripAsync(client);
        await clock.PassAsync(Patience);

        await peer.RoundTripAsync(client);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_wake_skips_one_backoff_and_lets_an_attempt_in_progress_finish(bool duringAttempt)
    {
        await using var server = await ScriptedServer.StartAsync();
        var clock = new Clock();
        await using var client = new GatewayClient(server.Url, new() { TimeProvider = clock });
        var peer = await server.AcceptAsync();
        await peer.ReceiveAsync("hello");

        if (duringAttempt)
        {
            client.Wake();
            await peer.SendAsync("""{"id":1,"method":"GET","path":"still-there"}""");
            await peer.ReceiveAsync();
            peer.Cut();
        }
        else
        {
            peer.Cut();
            await Wait.UntilAsync(() => clock.Timers.Count == 2);
            client.Wake();
        }

        peer = await server.AcceptAsync();
        clock.Timers.Clear();
        peer.Cut();
        await Wait.UntilAsync(() => !clock.Timers.IsEmpty);
        Assert.InRange(Assert.Single(clock.Timers).TotalSeconds, 0, 1);
    }

    [Fact]
    public async Task Watching_the_network_does_not_keep_a_disposed_client_alive()
    {
        var held = await UseAClientAsync();

        await Wait.UntilAsync(() =>
        {
            GC.Collect();
            return !held.IsAlive;
        });
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static async Task<WeakReference> UseAClientAsync()
    {
        // A name that is not loopback turns the watch on. Nothing is sent, because the connector never opens a socket.
        var never = new TaskCompletionSource<WebSocket>();
        await using var client = new GatewayClient("http://gateway.invalid/api", new() { ConnectSocket = (_, _) => never.Task });
        return new WeakReference(never);
    }
}
