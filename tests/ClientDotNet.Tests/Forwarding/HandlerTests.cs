using System.Net;
using System.Net.Http.Json;
using Microsoft.Extensions.DependencyInjection;

namespace Twinwire.ClientDotNet.Tests.Forwarding;

public sealed class HandlerTests(EchoSite site) : IClassFixture<EchoSite>
{
    [Fact]
    public async Task A_request_acts_as_the_clients_user_on_either_wire()
    {
        using var http = site.Through(site.Ann);
        using var upload = new HttpRequestMessage(HttpMethod.Post, "private") { Content = new StreamContent(Stream.Null) };

        var (bySocket, first) = await EchoAsync(http.GetAsync("private"));
        var (byHttp, second) = await EchoAsync(http.SendAsync(upload));

        Assert.Equal((Wire.WebSocket, "ann", Wire.Http, "ann"), (bySocket, first.User, byHttp, second.User));
        Assert.Null(upload.Headers.Authorization);
    }

    [Theory]
    [InlineData("ann", Wire.WebSocket)]
    [InlineData("bob", Wire.Http)]
    public async Task A_requests_own_authorization_is_kept(string user, Wire expected)
    {
        using var http = site.Through(site.Ann);
        http.DefaultRequestHeaders.Authorization = new("Bearer", user == "ann" ? site.AnnsToken : Tokens.For(user));

        var (wire, echo) = await EchoAsync(http.PostAsync("private", null));

        Assert.Equal((expected, user), (wire, echo.User));
    }

    [Theory]
    [InlineData("/apiary/echo")]
    [InlineData("echo/..%2Fx")]
    [InlineData("redirect/307?to=/apiary/echo")]
    [InlineData("http://127.0.0.1:{port}/api/echo")]
    public async Task A_request_for_another_place_gets_neither_the_socket_nor_the_token(string url)
    {
        using var http = site.Through(site.Ann);

        var (wire, echo) = await EchoAsync(http.PostAsync(url.Replace("{port}", $"{site.Site.App.Port}"), null));

        Assert.Equal(Wire.Http, wire);
        Assert.Equal(["content-length", "host"], echo.Headers.Keys.Order());
    }

    [Theory]
    [InlineData("localhost:{port}", null)]
    [InlineData("127.0.0.1", null)]
    [InlineData("127.0.0.1:{port}", "ann")]
    public async Task A_host_header_that_names_another_origin_gets_no_token(string host, string? user)
    {
        using var http = site.Through(site.Ann);
        http.DefaultRequestHeaders.Host = host.Replace("{port}", $"{site.Url.Port}");

        var (_, echo) = await EchoAsync(http.GetAsync("echo"));

        Assert.Equal((http.DefaultRequestHeaders.Host, user), (echo.Headers["host"], echo.User));
    }

    [Fact]
    public async Task A_request_with_a_user_agent_takes_the_socket()
    {
        const string Agent = "board-sdk/1.2 (generated; test) dotnet/10";
        using var http = site.Through(site.Ann);
        http.DefaultRequestHeaders.UserAgent.ParseAdd(Agent);

        var (wire, echo) = await EchoAsync(http.GetAsync("echo"));

        Assert.Equal((Wire.WebSocket, Agent), (wire, echo.Headers["user-agent"]));
    }

    [Fact]
    public async Task Json_that_is_still_being_produced_is_streamed_by_HTTP()
    {
        using var http = site.Through(site.Ann);

        Assert.Equal((Wire.Http, "chunked"), await SendAsync(1));
        Assert.Equal((Wire.Http, "chunked"), await SendAsync("one"));

        async Task<(Wire, string?)> SendAsync<T>(T item)
        {
            var (wire, echo) = await EchoAsync(http.PostAsJsonAsync("echo", ProduceAsync(item)));
            return (wire, echo.Headers.GetValueOrDefault("transfer-encoding"));
        }

        static async IAsyncEnumerable<T> ProduceAsync<T>(T item)
        {
            await Task.Yield();
            yield return item;
        }
    }

    [Fact]
    public async Task A_header_that_the_socket_refuses_goes_by_the_inner_handler_with_nothing_added()
    {
        var passed = 0;
        using var http = site.Through(site.Anonymous, new Spy(_ => passed++));
        http.DefaultRequestHeaders.Add("X-Tenant", "acme");

        var (wire, echo) = await EchoAsync(http.PostAsync("echo", null));

        Assert.Equal((Wire.Http, 1, "acme"), (wire, passed, echo.Headers["x-tenant"]));
        Assert.Equal(["content-length", "host", "x-tenant"], echo.Headers.Keys.Order());
    }

    [Theory]
    [InlineData("GET", true)]
    [InlineData("POST", true)]
    [InlineData("POST", false)]
    public async Task Cancelling_or_timing_out_throws_as_HttpClient_does_and_stops_the_handler(string method, bool cancels)
    {
        var name = method + cancels;
        using var http = site.Through(site.Anonymous);
        using var cancellation = new CancellationTokenSource();
        http.Timeout = cancels ? Timeout.InfiniteTimeSpan : TimeSpan.FromMilliseconds(200);

        var call = http.SendAsync(new(new HttpMethod(method), $"wait/{name}"), cancellation.Token);
        if (cancels)
        {
            await site.Signal($"began {name}").Task.InTime();
            await cancellation.CancelAsync();
            await site.Signal($"cancelled {name}").Task.InTime();
        }

        var error = await Assert.ThrowsAsync<TaskCanceledException>(call.InTime);
        Assert.Equal(cancels, error.CancellationToken == cancellation.Token);
        Assert.Equal(!cancels, error.InnerException is TimeoutException);
    }

    [Fact]
    public async Task Server_sent_events_arrive_as_they_are_written()
    {
        using var http = site.Through(site.Anonymous);
        http.DefaultRequestHeaders.Accept.ParseAdd("text/event-stream");

        using var events = new StreamReader(await http.GetStreamAsync("events").InTime());

        Assert.Equal("data: 1", await events.ReadLineAsync().InTime());
    }

    [Fact]
    public void A_synchronous_request_takes_the_socket_too()
    {
        using var http = site.Through(site.Ann);

        using var response = http.Send(new(HttpMethod.Get, "private"));

        Assert.Equal((HttpStatusCode.OK, Wire.WebSocket), (response.StatusCode, response.GetWire()));
    }

    [Fact]
    public async Task Without_a_socket_requests_go_by_HTTP_unless_their_endpoint_needs_one()
    {
        var (mayConnect, turnedAway) = (Waiting.NewGate(), Waiting.NewGate());
        var holding = new Spy(hold: () => mayConnect.Task);
        using var http = site.Through(
            site.Site.Client(new() { HttpMessageHandler = holding }),
            new Spy(response => _ = response.StatusCode == HttpStatusCode.BadRequest && turnedAway.TrySetResult()));

        Assert.Equal(Wire.Http, (await EchoAsync(http.PostAsync("echo", null))).Wire);
        var call = http.PostAsync("connection", null);
        await turnedAway.Task.InTime();
        mayConnect.SetResult();

        using var response = await call.InTime();
        Assert.Equal((HttpStatusCode.OK, Wire.WebSocket), (response.StatusCode, response.GetWire()));
    }

    [Fact]
    public async Task A_401_by_HTTP_is_tried_again_with_a_new_token()
    {
        string? token = null;
        using var http = site.Through(await site.Site.ConnectAsync(new() { Token = _ => new(token) }));
        token = Tokens.For("bob");

        var (wire, echo) = await EchoAsync(http.PostAsync("private", new FormUrlEncodedContent([new("a", "b")])));

        Assert.Equal((Wire.Http, "bob"), (wire, echo.User));
    }

    [Fact]
    public async Task The_factory_makes_clients_that_share_one_socket_and_leave_it_open()
    {
        var services = new ServiceCollection().AddGatewayClient(site.Url.AbsoluteUri);
        string[] names = ["one", "two"];
        foreach (var name in names)
        {
            services.AddHttpClient(name, http => http.BaseAddress = site.Url).AddHttpMessageHandler<GatewayHttpHandler>();
        }

        await using var provider = services.BuildServiceProvider();
        var client = provider.GetRequiredService<GatewayClient>();
        await client.ReachAsync(ConnectionState.Connected);
        new GatewayHttpHandler(client).Dispose();

        foreach (var name in names)
        {
            using var http = provider.GetRequiredService<IHttpClientFactory>().CreateClient(name);
            Assert.Equal(await client.Api("connection").GetAsync<string>(), await http.GetStringAsync("connection"));
            Assert.Equal(Wire.Http, (await http.GetAsync("bytes")).GetWire());
        }
    }

    private static async Task<(Wire Wire, Echo Echo)> EchoAsync(Task<HttpResponseMessage> call)
    {
        using var response = (await call.InTime()).EnsureSuccessStatusCode();
        return (response.GetWire(), (await response.Content.ReadFromJsonAsync<Echo>())!);
    }
}
