using System.Net.WebSockets;
using static Twinwire.Tests.Limits.CappedServer;
using static Twinwire.Tests.Limits.Flood;

namespace Twinwire.Tests.Limits;

/// <summary>Each limit on counts and times: just under it, and far over.</summary>
public sealed class CountLimitTests
{
    private const int FarOver = 5000;

    [Fact]
    public async Task Calls_in_progress()
    {
        await using var server = await StartAsync();
        using var socket = await server.ConnectAsync();

        await socket.ExchangeAsync(256, id => Call(id, "GET", "wait"), answers: 0);
        Assert.Empty(await socket.DrainAsync());

        var refusals = await socket.ExchangeAsync(FarOver, id => Call(256 + id, "GET", "wait"));
        Assert.All(refusals, answer => Assert.Equal((429, "MaxCallsPerConnection"), answer.Refusal()));
        await socket.SendAsync(new { type = "cancel", id = 1 });
        await Wait.UntilAsync(async () => (await socket.CallAsync("GET", "alive")).Status() == 200);
        await server.AssertServesAnotherClientAsync();
    }

    [Fact]
    public async Task Subscriptions()
    {
        await using var server = await StartAsync();
        using var socket = await server.ConnectAsync();

        var values = await socket.ExchangeAsync(1000, id => Call(id, "SNAPSHOT", $"text/{id}"));
        var refusals = await socket.ExchangeAsync(FarOver, id => Call(1000 + id, "SNAPSHOT", "alive"));

        Assert.All(values, answer => Assert.Equal(200, answer.Status()));
        Assert.All(refusals, answer => Assert.Equal((429, "MaxSubscriptionsPerConnection"), answer.Refusal()));
        Assert.Equal(1000, (await server.TotalsAsync()).Subscriptions);

        var syncs = await socket.ExchangeAsync(FarOver, id => $$"""{"type":"sync","id":{{1000 + id}}}""");
        Assert.Contains(syncs, answer => answer.Status() == 429);
        await server.AssertServesAnotherClientAsync();
    }

    [Fact]
    public async Task Rooms()
    {
        await using var server = await StartAsync();
        using var socket = await server.ConnectAsync();

        for (var joined = 0; joined < FarOver; joined += 250)
        {
            var answers = await socket.ExchangeAsync(250, id => Call(id, "POST", $"rooms/{joined + id}"));
            var expected = joined < 1000 ? (200, null) : (429, "MaxRoomsPerConnection");
            Assert.All(answers, answer => Assert.Equal(expected, answer.Refusal()));
        }

        Assert.Equal(1000, (await server.TotalsAsync()).Rooms);
        await server.AssertServesAnotherClientAsync();
    }

    [Theory]
    [InlineData("{\"id\":1,\"method\":\"GET\"}")]
    [InlineData("{\"type\":\"ping\"}")]
    [InlineData("{\"type\":\"auth\",\"token\":\"opaque\"}")]
    public async Task A_flood_from_a_client_that_never_reads_is_no_longer_taken(string frame)
    {
        const int Endless = 3_000_000;
        await using var server = await StartAsync();
        using var socket = await server.ConnectAsync();

        var flooding = Task.Run(() => socket.FloodAsync(Endless, _ => frame));
        await server.AssertServesAnotherClientAsync();

        Assert.InRange(await flooding, 1, Endless - 1);
        await server.AssertServesAnotherClientAsync();
    }

    [Fact]
    public async Task Subscribing_and_cancelling_in_a_loop_leaves_nothing_behind()
    {
        await using var server = await StartAsync();
        using var socket = await server.ConnectAsync();

        await socket.ExchangeAsync(
            20_000, i => i % 2 == 1 ? Call(i, "SNAPSHOT", $"text/{i}") : $$"""{"type":"cancel","id":{{i - 1}}}""", answers: 0);
        await socket.DrainAsync();

        Assert.Equal(0, (await server.TotalsAsync()).Subscriptions);
        await server.AssertServesAnotherClientAsync();
    }

    [Fact]
    public async Task Silence()
    {
        await using var server = await StartAsync("PingAfter=00:00:00.5", "DeadAfter=00:00:05");
        using var answering = await server.ConnectAsync();
        var pong = answering.ReceiveAsync("pong");
        var silent = await Task.WhenAll(Enumerable.Range(0, 200).Select(_ => server.ConnectAsync()));

        await Wait.UntilAsync(async () => (await server.TotalsAsync()).Connections <= 1);

        await answering.SendAsync(new { type = "ping" });
        await pong;
        Array.ForEach(silent, socket => socket.Dispose());
        await server.AssertServesAnotherClientAsync();
    }

    [Fact]
    public async Task Origin()
    {
        await using var server = await StartAsync("AllowedOrigins:0=https://listed.example");

        using var listed = await server.ConnectAsync(("Origin", "https://listed.example"));
        using var own = await server.ConnectAsync(("Origin", server.Http.BaseAddress!.GetLeftPart(UriPartial.Authority)));
        for (var i = 0; i < 200; i++)
        {
            var refusal = await Assert.ThrowsAsync<WebSocketException>(
                () => server.ConnectAsync(("Origin", $"https://listed.example{new string('a', 1 + (i * 100))}")));
            Assert.Contains("403", refusal.Message);
        }

        await server.AssertServesAnotherClientAsync();
    }

    [Fact]
    public async Task Sockets_that_never_sign_in_are_capped_and_then_closed()
    {
        await using var server = await StartAsync("MaxConnections=100", "AuthenticateWithin=00:00:05");
        var attempts = Enumerable.Range(0, 400).Select(_ => server.ConnectAsync()).ToList();
        await Task.WhenAny(Task.WhenAll(attempts));
        var admitted = attempts.Where(attempt => attempt.IsCompletedSuccessfully).ToList();

        Assert.InRange(admitted.Count, 100, 399);
        Assert.All(attempts.Except(admitted), attempt => Assert.Contains("503", attempt.Exception!.InnerException!.Message));
        foreach (var attempt in admitted)
        {
            using var socket = await attempt;
            Assert.Equal(4401, await socket.ClosedAsync());
        }

        await server.AssertServesAnotherClientAsync();
    }
}
