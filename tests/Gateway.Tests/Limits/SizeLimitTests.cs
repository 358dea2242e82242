using System.Net.WebSockets;
using static Twinwire.Tests.Limits.CappedServer;
using static Twinwire.Tests.Limits.Flood;

namespace Twinwire.Tests.Limits;

/// <summary>Each limit on sizes, at its default: just under it, and far over.</summary>
public sealed class SizeLimitTests
{
    [Fact]
    public async Task Incoming_message()
    {
        await using var server = await StartAsync();
        using var socket = await server.ConnectAsync();
        var envelope = Call(1, "POST", "accept", Field("body", 0)).Length;
        string OfSize(int bytes) => Call(1, "POST", "accept", Field("body", bytes - envelope));

        Assert.Equal("String", (await socket.ExchangeAsync(1, _ => OfSize(MiB)))[0].Text());
        foreach (var size in new[] { MiB + 1, 16 * MiB })
        {
            Assert.Equal((413, "MaxMessageBytes"), (await socket.ExchangeAsync(1, _ => OfSize(size)))[0].Refusal());
        }

        var part = new ArraySegment<byte>([.. Enumerable.Repeat((byte)' ', MiB)]);
        for (var i = 0; i < 64; i++)
        {
            await socket.Socket.SendAsync(part, WebSocketMessageType.Text, endOfMessage: false, default).InTime();
        }

        Assert.Equal(1009, await socket.ClosedAsync());
        await server.AssertServesAnotherClientAsync();
    }

    [Fact]
    public async Task Depth_of_a_body()
    {
        await using var server = await StartAsync();
        using var socket = await server.ConnectAsync();
        static string Nested(int depth) =>
            Call(1, "POST", "accept", $",\"body\":{new string('[', depth)}{new string(']', depth)}");

        Assert.Equal("Array", (await socket.ExchangeAsync(1, _ => Nested(64)))[0].Text());
        foreach (var depth in new[] { 65, 500_000 })
        {
            Assert.Equal((400, "MaxJsonDepth"), (await socket.ExchangeAsync(1, _ => Nested(depth)))[0].Refusal());
        }

        await server.AssertServesAnotherClientAsync();
    }

    [Theory]
    [InlineData("GET")]
    [InlineData("SNAPSHOT")]
    public async Task Reply_held_in_memory(string method)
    {
        await using var server = await StartAsync();
        using var socket = await server.ConnectAsync();

        Assert.Equal(16 * MiB, (await socket.CallAsync(method, $"text/{16 * MiB}")).Text()!.Length);
        Assert.Equal((507, "MaxReplyBytes"), (await socket.CallAsync(method, $"text/{(16 * MiB) + 1}")).Refusal());
        Assert.Equal((507, "MaxReplyBytes"), (await socket.CallAsync(method, $"text/{2000 * MiB}")).Refusal());

        await socket.HelloAsync(null, "fetch");
        Assert.True((bool?)(await socket.CallAsync("GET", $"text/{2000 * MiB}"))["fetch"]);
        await server.AssertServesAnotherClientAsync();
    }

    [Theory]
    [InlineData("GET", 256, 4)]
    [InlineData("GET", 32, 16)]
    [InlineData("SNAPSHOT", 256, 4)]
    public async Task Bytes_held_for_a_client_that_asks_for_much_and_reads_late(string method, int count, int mebibytes)
    {
        await using var server = await StartAsync();
        using var socket = await server.ConnectAsync();

        Assert.Equal(count, await socket.FloodAsync(count, id => Call(id, method, $"text/{mebibytes * MiB}")));
        await server.AssertServesAnotherClientAsync();

        // More than the budget, so these include replies that had to wait for room.
        for (var i = 0; i < 64 / mebibytes; i++)
        {
            Assert.Equal(mebibytes * MiB, (await socket.ReceiveAsync()).Text()!.Length);
            socket.Frames.Clear();
        }

        await server.AssertServesAnotherClientAsync();
    }

    [Fact]
    public async Task Bytes_held_as_the_bodies_of_calls()
    {
        await using var server = await StartAsync();
        using var socket = await server.ConnectAsync();
        var body = Field("body", 1_000_000);

        await socket.ExchangeAsync(32, id => Call(id, "POST", "wait", body), answers: 0);
        Assert.Empty(await socket.DrainAsync());

        Assert.InRange(await socket.FloodAsync(1000, id => Call(100 + id, "POST", "wait", body)), 0, 100);
        await server.AssertServesAnotherClientAsync();
    }

    [Fact]
    public async Task Fields_that_a_call_does_not_need_are_not_held()
    {
        await using var server = await StartAsync();
        using var socket = await server.ConnectAsync();
        var needless = Field("etag", 1_000_000);

        await socket.ExchangeAsync(200, id => Call(id, "GET", "wait", needless), answers: 0);

        Assert.Empty(await socket.DrainAsync());
        await server.AssertServesAnotherClientAsync();
    }

    [Fact]
    public async Task Bytes_held_as_the_headers_of_subscriptions()
    {
        await using var server = await StartAsync();
        using var socket = await server.ConnectAsync();
        var headers = $",\"headers\":{{{Field("Prefer", 30_000)[1..]}}}";

        var answers = await socket.ExchangeAsync(1000, id => Call(id, "SNAPSHOT", "alive", headers));

        Assert.InRange(answers.Count(answer => answer.Status() == 200), 100, 8 * MiB / 59_000);
        Assert.Equal((429, "MaxBytesPerConnection"), answers.First(answer => answer.Status() != 200).Refusal());
        await socket.SendAsync(new { type = "cancel", id = 1 });
        Assert.Equal(200, (await socket.ExchangeAsync(1, _ => Call(2000, "SNAPSHOT", "alive", headers)))[0].Status());
        await server.AssertServesAnotherClientAsync();
    }

    [Fact]
    public async Task Bytes_held_as_events()
    {
        await using var server = await StartAsync();
        using var socket = await server.ConnectAsync();
        await socket.CallAsync("POST", "rooms/r");

        // Each is 85 KiB, so these come to 31 MiB.
        (await server.Http.PostAsync("events/r/370", null)).EnsureSuccessStatusCode();
        Assert.Equal(370, (await socket.DrainAsync()).Count);

        var overflowing = server.Http.PostAsync("events/r/10000", null);
        await Wait.UntilAsync(async () => (await server.TotalsAsync()).Connections == 0);
        Assert.Equal(4429, await socket.ClosedAsync());
        (await overflowing).EnsureSuccessStatusCode();
        await server.AssertServesAnotherClientAsync();
    }

    [Fact]
    public async Task Bytes_held_as_calls_without_an_id()
    {
        await using var server = await StartAsync();
        using var socket = await server.ConnectAsync();
        var call = $$"""{"method":"POST","path":"wait"{{Field("body", 1_000_000)}}}""";

        await socket.ExchangeAsync(32, _ => call, answers: 0);
        Assert.Empty(await socket.DrainAsync());

        var closed = socket.ClosedAsync();
        await socket.FloodAsync(1000, _ => call);
        Assert.Equal(4429, await closed);
        await server.AssertServesAnotherClientAsync();
    }
}
