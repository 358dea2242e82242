using System.Collections.Concurrent;
using System.Net.WebSockets;

namespace Twinwire.Deployment.Tests;

public sealed class CompressionTests
{
    private const string On = "--Gateway:DangerousEnableCompression=true";
    private const int MaxMessageBytes = 1024 * 1024;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Only_the_option_turns_it_on_and_the_server_then_compresses_each_frame_on_its_own(bool isOn)
    {
        await using var farm = new Farm();
        using var socket = await OfferAsync(await farm.StartNodeAsync(isOn ? [On] : []));

        var agreed = socket.HttpResponseHeaders!.GetValueOrDefault("Sec-WebSocket-Extensions")?.Single();
        Assert.Matches(isOn ? "^permessage-deflate.*server_no_context_takeover" : "^$", agreed ?? "");
    }

    [Fact]
    public async Task The_client_gets_small_and_large_messages_and_a_burst_intact_in_fewer_bytes()
    {
        await using var farm = new Farm();
        using var relay = new Relay((await farm.StartNodeAsync(On)).Port);
        var client = await farm.ConnectAsync(
            new Uri(relay.Url, "/"), new() { ConnectSocket = async (url, _) => await OfferAsync(url) });

        foreach (var value in new[] { new Value(1), new Value(2, "naïve 🙂"), Value.Large(3, 900_000), new Value(4) })
        {
            Assert.Equal(value, (await client.FetchAsync<Value>("echo", value, new() { Use = Wire.WebSocket })).Data);
        }

        Assert.InRange(relay.BytesToClient, 1, 90_000);

        var events = new ConcurrentQueue<int>();
        using var listening = client.OnEvent<int>("burst", events.Enqueue);
        await client.Api("burst/2000").PostAsync();
        await Wait.UntilAsync(() => events.Count == 2000);
        Assert.Equal(Enumerable.Range(0, 2000), events);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Messages_that_share_a_write_arrive_intact_as_a_batch_or_as_frames(bool batch)
    {
        await using var farm = new Farm();
        using var socket = new RawSocket(await OfferAsync(await farm.StartNodeAsync(On)));
        await socket.HelloAsync(null, batch ? ["batch"] : []);

        await socket.SendAsync(new { method = "POST", path = "burst/2000" });
        for (var n = 0; n < 2000; n++)
        {
            Assert.Equal(n, (int)(await socket.ReceiveAsync("event"))["body"]!);
        }

        Assert.Equal(batch, socket.Frames.Exists(frame => frame.StartsWith('[')));
    }

    [Fact]
    public async Task A_small_frame_that_inflates_past_the_limit_is_refused_and_one_far_past_it_closes_the_socket()
    {
        await using var farm = new Farm();
        using var socket = new RawSocket(await OfferAsync(await farm.StartNodeAsync(On)));

        var refusal = await socket.CallAsync("POST", "echo", new string('a', MaxMessageBytes));
        Assert.Equal((413, "MaxMessageBytes"), ((int)refusal["status"]!, (string?)refusal["body"]!["limit"]));
        Assert.Equal(1, (int)(await socket.CallAsync("POST", "echo", 1))["body"]!);

        await socket.SendAsync(new { id = 1, method = "POST", path = "echo", body = new string('a', 17 * MaxMessageBytes) });
        Assert.Equal(1009, await socket.ClosedAsync());
    }

    private static async Task<ClientWebSocket> OfferAsync(Uri node)
    {
        var socket = new ClientWebSocket
        {
            Options = { DangerousDeflateOptions = new(), CollectHttpResponseDetails = true, Proxy = null },
        };
        await socket.ConnectAsync(new UriBuilder(node) { Scheme = "ws", Path = "api" }.Uri, CancellationToken.None).InTime();
        return socket;
    }
}
