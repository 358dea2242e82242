using System.Collections.Concurrent;
using System.Net.WebSockets;
using System.Security.Claims;

namespace Twinwire.ClientDotNet.Tests.Connections;

public sealed class ConnectingTests
{
    [Fact]
    public async Task Fifty_subscriptions_converge_after_an_outage_and_a_cut_halfway_through_registering()
    {
        var (version, reads, cutAt, retries) = (1, 0, -1, 0);
        Site site = null!;
        await using var owned = site = await Site.StartAsync(api => api.On("values/{id:int}").Get((int id) =>
        {
            if (Interlocked.Increment(ref reads) == cutAt)
            {
                site.Relay.Cut();
            }

            return (version * 100) + id;
        }).Snapshot());
        var client = await site.ConnectAsync(new() { Reconnect = Pipelines.Retry(int.MaxValue, _ => retries++) });
        var seen = Enumerable.Range(0, 50).Select(id => new Seen<int>(client, $"values/{id}")).ToList();
        await AllReachAsync();

        site.GoDown();
        await Wait.UntilAsync(() => retries > 3 && seen.All(each => each.Latest.Stale));
        (version, cutAt) = (2, reads + 25);
        site.ComeUp();
        await AllReachAsync();
        Assert.True(reads > cutAt);

        await Wait.UntilAsync(() => (site.App.ConnectionCount, site.App.SubscriptionCount) == (1, 50));

        Task AllReachAsync() => Task.WhenAll(seen.Select((each, id) => each.ReachAsync((version * 100) + id)));
    }

    [Fact]
    public async Task A_client_that_starts_before_the_server_converges_unaided()
    {
        await using var site = await Site.StartAsync(api => api.On("value").Get(() => 7).Snapshot());
        site.GoDown();
        await using var client = new GatewayClient(site.Relay.Url);
        var states = new ConcurrentQueue<ConnectionState>();
        using var listening = client.OnState(states.Enqueue);
        using var seen = new Seen<int>(client, "value");
        await seen.UntilAsync(snapshot => snapshot is { Stale: true, Status: 0, Error: GatewayConnectionLostException });

        site.ComeUp();

        await seen.ReachAsync(7);
        await Wait.UntilAsync(() => states.Count == 2);
        Assert.Equal([ConnectionState.Connecting, ConnectionState.Connected], states);
    }

    [Fact]
    public async Task Nothing_runs_as_anonymous_while_the_token_callback_is_pending()
    {
        var users = new ConcurrentQueue<string>();
        await using var site = await Site.StartAsync(api =>
        {
            api.On("watched/{round}").Get(Record("watch")).Snapshot();
            api.On("called").Post(Record("call"));
        });
        var (gate, asked) = (Waiting.NewGate(), 0);
        var client = site.Client(new()
        {
            Token = async _ =>
            {
                asked++;
                await gate.Task;
                return Tokens.For("ann");
            },
        });

        foreach (var round in new[] { 1, 2 })
        {
            await Wait.UntilAsync(() => asked == round);
            using (var seen = new Seen<string>(client, $"watched/{round}"))
            {
                var call = client.FetchAsync<string>("called", round, new() { WaitForSnapshots = false });
                await Task.WhenAny(call, Task.Delay(200));
                gate.SetResult();
                await call;
                await seen.ReachAsync("ann");
            }

            gate = Waiting.NewGate();
            site.Relay.Cut();
        }

        Assert.Equal(["call ann", "call ann", "watch ann", "watch ann"], users.Order());

        Func<ClaimsPrincipal, string?> Record(string kind) => user =>
        {
            users.Enqueue($"{kind} {user.Identity?.Name}");
            return user.Identity?.Name;
        };
    }

    [Fact]
    public async Task A_link_that_swallows_everything_is_given_up_by_both_sides()
    {
        var value = 1;
        await using var site = await Site.StartAsync(
            api => api.On("value").Get(() => value).Snapshot(),
            options => (options.PingAfter, options.DeadAfter) = (TimeSpan.FromMilliseconds(200), TimeSpan.FromSeconds(2)));
        var client = await site.ConnectAsync();
        using var seen = new Seen<int>(client, "value");
        await seen.ReachAsync(1);

        site.Relay.TargetPort = 0;
        site.Relay.Swallow();
        value = 2;

        await Wait.UntilAsync(() => seen.All.Any(snapshot => snapshot.Stale));
        Assert.Contains("ping", seen.All.First(snapshot => snapshot.Stale).Error!.Message);
        await Wait.UntilAsync(() => site.App.ConnectionCount == 0);
        site.ComeUp();
        await seen.ReachAsync(2);
    }

    [Fact]
    public async Task A_thousand_clients_that_lose_a_healthy_server_spread_their_first_attempt()
    {
        await using var site = await Site.StartAsync(_ => { });
        var clocks = Enumerable.Range(0, 1000).Select(_ => new Clock()).ToList();
        var clients = clocks.Select(clock => new GatewayClient(site.App.Url, new() { TimeProvider = clock })).ToList();
        try
        {
            await Task.WhenAll(clocks.Select(clock => clock.PassAsync(TimeSpan.FromSeconds(5))));

            await site.App.DisposeAsync();

            await Wait.UntilAsync(() => clocks.All(clock => clock.Timers.Any(IsBackoff)));
            var tenths = clocks.CountBy(clock => (int)(clock.Timers.First(IsBackoff).TotalSeconds * 10)).ToList();
            Assert.InRange(tenths.Count, 5, 20);
            Assert.All(tenths, tenth => Assert.InRange(tenth.Value, 1, 400));
        }
        finally
        {
            await Task.WhenAll(clients.Select(client => client.DisposeAsync().AsTask()));
        }

        static bool IsBackoff(TimeSpan timer) => timer < TimeSpan.FromSeconds(2);
    }

    [Fact]
    public async Task Without_a_socket_values_come_by_http_and_say_so()
    {
        var (value, blocked, unchanged) = (1, true, 0);
        await using var site = await Site.StartAsync(api => api.On("value").Get(() => value).Post(() => ++value).Snapshot());
        using var handler = new Spy(response => unchanged += (int)response.StatusCode == 304 ? 1 : 0);
        var client = site.Client(new() { HttpMessageHandler = handler, ConnectSocket = ConnectAsync });
        using var seen = new Seen<int>(client, "value");

        await seen.UntilAsync(snapshot => snapshot is { Data: 1, Live: false, Stale: false });
        await Wait.UntilAsync(() => unchanged >= 2);
        Assert.Single(seen.All);
        value = 2;
        await seen.UntilAsync(snapshot => snapshot is { Data: 2, Live: false });
        await client.Api("value").PostAsync();
        Assert.Equal(3, seen.Latest.Data);

        blocked = false;
        await seen.ReachAsync(3);

        async Task<WebSocket> ConnectAsync(Uri url, CancellationToken cancellation)
        {
            var socket = blocked ? throw new WebSocketException("No upgrades here.") : new ClientWebSocket();
            await socket.ConnectAsync(url, cancellation);
            return socket;
        }
    }

    [Fact]
    public async Task Disposing_closes_the_socket_and_ends_watching()
    {
        await using var site = await Site.StartAsync(api => api.On("value").Get(() => 1).Snapshot());
        var client = await site.ConnectAsync();
        await using var watch = client.WatchAsync<int>("value").GetAsyncEnumerator();
        Assert.True(await watch.MoveNextAsync());

        await client.DisposeAsync();

        Assert.False(await watch.MoveNextAsync().AsTask().InTime());
        await Wait.UntilAsync(() => site.App.ConnectionCount == 0);
    }
}
