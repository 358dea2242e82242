using System.Collections.Concurrent;
using System.Net.WebSockets;
using Polly;

namespace Twinwire.ClientDotNet.Tests.Connections;

public sealed class BackoffTests
{
    private static readonly TimeSpan Healthy = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan HandshakeLimit = TimeSpan.FromSeconds(15);

    [Fact]
    public async Task The_default_backoff_grows_to_a_cap_and_never_gives_up()
    {
        await using var server = await ScriptedServer.StartAsync();
        var clock = new Clock();
        await using var client = new GatewayClient(server.Url, new() { TimeProvider = clock, ConnectSocket = Refuse });
        var delays = new List<TimeSpan>();

        while (delays.Count < 60)
        {
            // Each attempt sets two timers: its handshake's, then its backoff's.
            await Wait.UntilAsync(() => clock.Timers.Count >= 2);
            delays.Add(clock.Timers.Last());
            await clock.PassAsync(delays[^1]);
        }

        Assert.InRange(delays[0].TotalSeconds, 0, 1);
        Assert.All(delays, delay => Assert.InRange(delay.TotalSeconds, 0, 15));
        Assert.InRange(delays.TakeLast(30).Average(delay => delay.TotalSeconds), 12, 15);
        Assert.Equal(ConnectionState.Connecting, client.State);
    }

    [Fact]
    public async Task Backoff_starts_over_only_after_a_connection_has_proved_healthy()
    {
        await using var server = await ScriptedServer.StartAsync();
        var (clock, retries) = (new Clock(), new ConcurrentQueue<int>());
        var client = server.Client(new() { TimeProvider = clock, Reconnect = Pipelines.Retry(10, retries.Enqueue) });

        foreach (var staysUp in new[] { false, false, true, false })
        {
            var peer = await server.WelcomeAsync();
            await clock.PassAsync(Healthy, by: staysUp ? Healthy : TimeSpan.Zero);
            await peer.RoundTripAsync(client);
            peer.Cut();
        }

        await Wait.UntilAsync(() => retries.Count == 4);
        Assert.Equal([0, 1, 0, 1], retries);
    }

    [Fact]
    public async Task A_timeout_in_the_pipeline_does_not_end_an_open_connection()
    {
        await using var server = await ScriptedServer.StartAsync();
        var clock = new Clock();
        var pipeline = new ResiliencePipelineBuilder { TimeProvider = clock }.AddTimeout(TimeSpan.FromSeconds(1)).Build();
        var (client, peer) = await server.ConnectAsync(new() { TimeProvider = clock, Reconnect = pipeline });

        await clock.PassAsync(Healthy);

        await peer.RoundTripAsync(client);
        Assert.Equal(ConnectionState.Connected, client.State);
    }

    [Fact]
    public async Task A_pipeline_that_gives_up_closes_the_client_until_it_is_reset()
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, peer) = await server.ConnectAsync(new() { Reconnect = ResiliencePipeline.Empty });
        var states = new ConcurrentQueue<(ConnectionState, int?)>();
        using var listening = client.OnState(
            (state, error) => states.Enqueue((state, (error as GatewayConnectionLostException)?.CloseCode)));
        using var seen = new Seen<int>(client, "count");

        await peer.CloseAsync(1001);

        await seen.UntilAsync(snapshot => snapshot is { Ended: true, Error: GatewayConnectionLostException });
        await Assert.ThrowsAsync<GatewayConnectionLostException>(
            () => client.FetchAsync<int>("x", null, new() { Use = Wire.WebSocket }));
        await client.ResetAsync();
        peer = await server.WelcomeAsync();
        await peer.SnapshotAsync(await peer.ReceiveAsync("SNAPSHOT"), """ "etag":"1","body":1 """);
        Assert.False((await seen.ReachAsync(1)).Ended);
        await Wait.UntilAsync(() => states.Count == 5);
        Assert.Equal(
            [
                (ConnectionState.Connected, null), (ConnectionState.Reconnecting, 1001), (ConnectionState.Closed, 1001),
                (ConnectionState.Connecting, null), (ConnectionState.Connected, null),
            ],
            states);
    }

    [Fact]
    public async Task A_handshake_that_stalls_is_given_up_and_tried_again()
    {
        await using var server = await ScriptedServer.StartAsync();
        var clock = new Clock();
        var client = server.Client(new() { TimeProvider = clock });
        var silent = await server.AcceptAsync();
        await silent.ReceiveAsync("hello");

        await clock.PassAsync(HandshakeLimit);

        await silent.Closed.InTime();
        await server.WelcomeAsync();
        await client.ReachAsync(ConnectionState.Connected);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Disposing_during_a_stalled_handshake_or_backoff_fails_calls_and_ends_the_attempts(bool stalled)
    {
        await using var server = await ScriptedServer.StartAsync();
        var (clock, attempts) = (new Clock(), 0);
        var client = new GatewayClient(server.Url, new()
        {
            TimeProvider = clock,
            ConnectSocket = (url, cancellation) =>
            {
                Interlocked.Increment(ref attempts);
                return stalled ? new TaskCompletionSource<WebSocket>().Task : Refuse(url, cancellation);
            },
        });
        await Wait.UntilAsync(() => attempts == 1 && clock.Timers.Count == (stalled ? 1 : 2));
        Task[] calls = [client.FetchAsync<int>("x", null, new() { Use = Wire.WebSocket }), client.Api("x").GetAsync<int>()];
        await server.NextRequestAsync();

        await client.DisposeAsync().AsTask().InTime();

        await Assert.AllAsync(calls, call => Assert.ThrowsAsync<GatewayCancelledException>(call.InTime));
        await Assert.ThrowsAsync<ObjectDisposedException>(() => client.Api("x").GetAsync<int>());
        clock.Advance(TimeSpan.FromHours(1));
        Assert.Equal((1, ConnectionState.Closed), (attempts, client.State));
    }

    private static Task<WebSocket> Refuse(Uri url, CancellationToken cancellation) => throw new WebSocketException("Refused.");
}
