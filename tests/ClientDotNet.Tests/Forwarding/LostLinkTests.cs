using System.Net;
using System.Net.Http.Json;

namespace Twinwire.ClientDotNet.Tests.Forwarding;

public sealed class LostLinkTests
{
    [Fact]
    public async Task A_reset_cancels_a_request_so_that_no_handler_retries_it_as_the_next_user()
    {
        var entered = Waiting.NewGate();
        await using var site = await Site.StartAsync(api => api.On("slow").Get((CancellationToken aborted) =>
        {
            entered.TrySetResult();
            return Task.Delay(Timeout.Infinite, aborted);
        }));
        var client = await site.ConnectAsync();
        using var http = new HttpClient(new GatewayHttpHandler(client));
        var read = http.GetAsync(new Uri(site.Relay.Url, "slow"));
        await entered.Task.InTime();

        await client.ResetAsync();

        var error = await Assert.ThrowsAsync<TaskCanceledException>(read.InTime);
        Assert.IsType<GatewayCancelledException>(error.GetBaseException());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_write_that_loses_its_socket_runs_once_and_is_answered_or_unknown(bool comesBack)
    {
        var (runs, mayEnd, clock) = (0, Waiting.NewGate(), new Clock());
        await using var site = await Site.StartAsync(api => api.On("orders").Post(async () =>
        {
            var run = Interlocked.Increment(ref runs);
            await mayEnd.Task;
            return run;
        }));
        var timeout = TimeSpan.FromSeconds(7);
        var client = await site.ConnectAsync(comesBack ? null : new() { TimeProvider = clock, Timeout = timeout });
        using var http = new HttpClient(new GatewayHttpHandler(client)) { Timeout = Timeout.InfiniteTimeSpan };

        var write = http.PostAsync(new Uri(site.Relay.Url, "orders"), null);
        await Wait.UntilAsync(() => runs == 1);
        (comesBack ? (Action)site.Relay.Cut : site.GoDown)();
        mayEnd.SetResult();

        if (comesBack)
        {
            Assert.Equal(1, await (await write.InTime()).Content.ReadFromJsonAsync<int>());
        }
        else
        {
            await Wait.UntilAsync(() =>
            {
                clock.Advance(timeout);
                return write.IsCompleted;
            });
            var error = await Assert.ThrowsAsync<HttpRequestException>(() => write);
            Assert.IsType<GatewayOutcomeUnknownException>(error.InnerException);
            await Assert.ThrowsAsync<HttpRequestException>(() => http.GetAsync(new Uri(site.Relay.Url, "orders")));
        }

        Assert.Equal(1, runs);
    }

    [Fact]
    public async Task A_read_that_loses_its_socket_goes_by_HTTP()
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, peer) = await server.ConnectAsync();
        using var http = new HttpClient(new GatewayHttpHandler(client));

        var read = http.GetAsync($"{server.Url}/x");
        await peer.ReceiveAsync("GET");
        await peer.CloseAsync(1001);
        (await server.NextRequestAsync()).Answer(410);

        Assert.Equal(HttpStatusCode.Gone, (await read.InTime()).StatusCode);
    }

    [Fact]
    public async Task Headers_that_a_socket_has_refused_are_not_offered_to_it_again()
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, peer) = await server.ConnectAsync();
        using var http = new HttpClient(new GatewayHttpHandler(client)) { DefaultRequestHeaders = { { "X-Tenant", "acme" } } };

        var first = http.GetAsync($"{server.Url}/x");
        var id = (await peer.ReceiveAsync("GET"))["id"];
        await peer.SendAsync($$$"""{"id":{{{id}}},"status":400,"retry":"http","body":{"code":"header_not_allowed"}}""");
        (await server.NextRequestAsync()).Answer(200);
        await first.InTime();

        var second = http.GetAsync($"{server.Url}/y");
        (await server.NextRequestAsync()).Answer(200);
        await second.InTime();
        await peer.RoundTripAsync(client);
    }

    [Fact]
    public async Task Subscriptions_show_a_write_when_it_returns_from_either_wire()
    {
        var count = 0;
        await using var site = await Site.StartAsync(api => api.On("count").Get(() => count).Post(() => ++count).Snapshot());
        var client = await site.ConnectAsync();
        using var http = new HttpClient(new GatewayHttpHandler(client)) { BaseAddress = site.Relay.Url };
        var shown = -1;
        using var watch = client.OnSnapshot<int>("count", snapshot => shown = snapshot.Data);

        for (var write = 1; write <= 20; write++)
        {
            using var response = await http.PostAsync("count", write % 2 == 0 ? null : new StreamContent(Stream.Null));
            Assert.Equal((write, write % 2 == 0 ? Wire.WebSocket : Wire.Http), (shown, response.GetWire()));
        }
    }
}
