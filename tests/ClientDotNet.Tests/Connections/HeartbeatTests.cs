namespace Twinwire.ClientDotNet.Tests.Connections;

public sealed class HeartbeatTests
{
    private const string Limits = """ "limits":{"pingAfterMs":7000,"deadAfterMs":21000} """;
    private static readonly TimeSpan Step = TimeSpan.FromSeconds(7);

    [Fact]
    public async Task An_unanswered_ping_ends_the_connection()
    {
        await using var server = await ScriptedServer.StartAsync();
        var clock = new Clock();
        var (client, peer) = await server.ConnectAsync(new() { TimeProvider = clock }, Limits);

        await clock.PassAsync(Step);
        await peer.ReceiveAsync("ping");
        await clock.PassAsync(Step);
        await Wait.UntilAsync(() => clock.Timers.Contains(Step));
        Assert.Equal(ConnectionState.Connected, client.State);
        await clock.PassAsync(Step);

        await client.ReachAsync(ConnectionState.Reconnecting);
    }

    [Fact]
    public async Task A_process_whose_timers_fire_once_a_minute_keeps_its_connection()
    {
        await using var server = await ScriptedServer.StartAsync();
        var clock = new Clock();
        var (client, peer) = await server.ConnectAsync(new() { TimeProvider = clock }, Limits);

        for (var minute = 0; minute < 5; minute++)
        {
            await clock.PassAsync(Step, by: TimeSpan.FromMinutes(1));
            await peer.ReceiveAsync("ping");
            await peer.SendAsync("""{"type":"pong"}""");
            await peer.RoundTripAsync(client);
        }

        Assert.Equal(ConnectionState.Connected, client.State);
    }

    [Theory]
    [InlineData("not json")]
    [InlineData("[{")]
    [InlineData("""{"type":"snapshot","id":1,"status":"x"}""")]
    public async Task A_faulty_frame_costs_one_reconnect(string frame)
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, peer) = await server.ConnectAsync();
        await peer.SendAsync("""{"type":"from-a-later-version"}""");
        await peer.RoundTripAsync(client);

        await peer.SendAsync(frame);

        peer = await server.WelcomeAsync();
        await client.ReachAsync(ConnectionState.Connected);
        await peer.RoundTripAsync(client);
    }
}
