using System.Collections.Concurrent;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace Twinwire.ClientDotNet.Tests.Calls;

public sealed class CallTests
{
    private readonly TaskCompletionSource _entered = Waiting.NewGate();
    private readonly TaskCompletionSource _aborted = Waiting.NewGate();

    [Theory]
    [InlineData(Wire.WebSocket)]
    [InlineData(Wire.Http)]
    public async Task An_endpoints_options_apply_to_each_of_its_calls_but_for_the_method(Wire wire)
    {
        await using var site = await Site.StartAsync(api => api.On("seen").Any((HttpRequest request, GatewayConnection? me) =>
            $"{request.Method} {request.Headers.AcceptLanguage} {(me is null ? Wire.Http : Wire.WebSocket)}"));
        var headers = new Dictionary<string, string> { ["Accept-Language"] = "fi" };
        var seen = (await site.ConnectAsync()).Api("seen", new() { Use = wire, Headers = headers, Method = HttpMethod.Put });

        Assert.Equal($"GET fi {wire}", await seen.GetAsync<string>());
        Assert.Equal($"DELETE fi {wire}", await seen.DeleteAsync<string>());
    }

    [Theory]
    [InlineData(Wire.WebSocket)]
    [InlineData(Wire.Http)]
    public async Task A_status_error_carries_its_problem(Wire wire)
    {
        await using var site = await Site.StartAsync(api => api.On("todos")
            .Post(() => Results.ValidationProblem(
                new Dictionary<string, string[]> { ["title"] = ["Too short.", "Too dull."] },
                extensions: new Dictionary<string, object?> { ["code"] = "invalid", ["hint"] = 7 }))
            .Get(() => Results.Text("Gone fishing.", statusCode: 503)));
        var client = await site.ConnectAsync();

        var invalid = await Assert.ThrowsAsync<GatewayStatusException>(
            () => client.FetchAsync<int>("todos", 1, new() { Use = wire }));
        var plain = await Assert.ThrowsAsync<GatewayStatusException>(
            () => client.FetchAsync<int>("todos?key=secret", null, new() { Use = wire }));

        Assert.Equal((400, "invalid", wire), (invalid.Status, invalid.Code, invalid.Wire));
        Assert.Equal(["Too short.", "Too dull."], invalid.Problem.Errors["title"]);
        Assert.Equal(7, invalid.Problem.Extensions["hint"].GetInt32());
        Assert.StartsWith("application/problem+json", invalid.Headers["Content-Type"]);
        Assert.Equal("GET todos was answered with 503: Gone fishing.", plain.Message);
    }

    [Theory]
    [InlineData(Wire.WebSocket, false)]
    [InlineData(Wire.Http, false)]
    [InlineData(Wire.Http, true)]
    public async Task Redirects_are_not_followed(Wire wire, bool ownHandler)
    {
        await using var site = await Site.StartAsync(api =>
        {
            api.On("old").Get(() => Results.Redirect("/api/new"));
            api.On("new").Get(() => 1);
        });
        using var handler = new Spy();
        var client = await site.ConnectAsync(new() { HttpMessageHandler = ownHandler ? handler : null });

        var error = await Assert.ThrowsAsync<GatewayStatusException>(
            () => client.FetchAsync<int>("old", null, new() { Use = wire }));

        Assert.Equal((302, "/api/new"), (error.Status, error.Headers["location"]));
    }

    [Fact]
    public async Task Parallel_calls_each_get_a_scope_of_their_own()
    {
        var (scopes, all) = (new ConcurrentBag<Scoped>(), Waiting.NewGate());
        await using var site = await Site.StartAsync(
            api => api.On("work").Get(async (int n, Scoped scoped) =>
            {
                scopes.Add(scoped);
                _ = scopes.Count == 20 && all.TrySetResult();
                await all.Task;
                return n;
            }),
            services: services => services.AddScoped<Scoped>());
        var client = await site.ConnectAsync();

        var responses = await Task.WhenAll(Enumerable.Range(0, 20).Select(n => client.FetchAsync<int>($"work?n={n}")));

        Assert.Equal(Enumerable.Range(0, 20).Select(n => (n, Wire.WebSocket)), responses.Select(each => (each.Data, each.Wire)));
        await Wait.UntilAsync(() => scopes.Distinct().Count(scoped => scoped.IsDisposed) == 20);
    }

    [Fact]
    public async Task Calls_past_the_servers_limit_wait_their_turn()
    {
        await using var site = await Site.StartAsync(api => api.On("work").Post(async (byte[] body) =>
        {
            await Task.Delay(20);
            return body.Length;
        }));
        var client = await site.ConnectAsync();
        var body = Convert.ToBase64String(new byte[3000]);

        var responses = await Task.WhenAll(
            Enumerable.Range(0, 2000).Select(_ => client.FetchAsync<int>("work", body, new() { Use = Wire.WebSocket })));

        Assert.All(responses, response => Assert.Equal(3000, response.Data));
    }

    [Theory]
    [InlineData(Wire.WebSocket)]
    [InlineData(Wire.Http)]
    public async Task Cancelling_fires_the_handlers_token_and_other_calls_go_on(Wire wire)
    {
        await using var site = await StartSlowAsync();
        var client = await site.ConnectAsync();
        using var cancel = new CancellationTokenSource();
        var call = client.FetchAsync<int>("slow", null, new() { Use = wire }, cancel.Token);
        await _entered.Task.InTime();

        await cancel.CancelAsync();

        Assert.Equal(cancel.Token, (await Assert.ThrowsAnyAsync<OperationCanceledException>(() => call)).CancellationToken);
        await _aborted.Task.InTime();
        Assert.Equal((Wire.WebSocket, 1), ((await client.FetchAsync<int>("quick")).Wire, site.SocketsOpened));
    }

    [Fact]
    public async Task Dropping_the_link_fires_the_handlers_token()
    {
        await using var site = await StartSlowAsync();
        var client = await site.ConnectAsync();
        var call = client.FetchAsync<int>("slow", null, new() { Use = Wire.WebSocket });
        await _entered.Task.InTime();

        site.Relay.Cut();

        await Assert.ThrowsAsync<GatewayConnectionLostException>(() => call);
        await _aborted.Task.InTime();
        Assert.Equal(1, await client.Api("quick").GetAsync<int>());
    }

    [Theory]
    [InlineData(Wire.WebSocket, null)]
    [InlineData(Wire.Http, null)]
    [InlineData(Wire.WebSocket, 2)]
    public async Task A_call_times_out_by_its_own_limit_or_the_clients(Wire wire, int? seconds)
    {
        await using var site = await StartSlowAsync();
        var clock = new Clock();
        var client = await site.ConnectAsync(new() { TimeProvider = clock, Timeout = TimeSpan.FromSeconds(9) });
        var call = client.FetchAsync<int>("slow", null, new() { Use = wire, Timeout = seconds * TimeSpan.FromSeconds(1) });
        await _entered.Task.InTime();

        await clock.PassAsync(TimeSpan.FromSeconds(seconds ?? 9));

        await Assert.ThrowsAsync<GatewayTimeoutException>(call.InTime);
        await _aborted.Task.InTime();
    }

    [Fact]
    public async Task Calls_without_a_reply_run_in_order_even_if_the_client_leaves_at_once()
    {
        var received = new ConcurrentQueue<int>();
        await using var site = await Site.StartAsync(api => api.On("log").Post((Entry entry) => received.Enqueue(entry.Number)));
        var client = await site.ConnectAsync();
        var padding = new string('x', 10_000);

        await Task.WhenAll(Enumerable.Range(0, 500).Select(number => client.SendAsync("log", new Entry(number, padding))));
        await client.DisposeAsync();

        await Wait.UntilAsync(() => received.Count == 500);
        Assert.Equal(Enumerable.Range(0, 500), received);
    }

    private Task<Site> StartSlowAsync() => Site.StartAsync(api =>
    {
        api.On("quick").Get(() => 1);
        api.On("slow").Get(async (CancellationToken cancellation) =>
        {
            _entered.SetResult();
            await Task.Delay(-1, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            _aborted.SetResult();
        });
    });

    internal sealed record Entry(int Number, string Padding);

    internal sealed class Scoped : IDisposable
    {
        public bool IsDisposed { get; private set; }

        public void Dispose() => IsDisposed = true;
    }
}
