using System.Collections.Concurrent;
using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Http;

namespace Twinwire.ClientDotNet.Tests.Calls;

public sealed class FallbackTests
{
    private const int Limit = 64 * 1024;

    private int _runs;

    [Theory]
    [InlineData(Limit - 1, Wire.WebSocket)]
    [InlineData(Limit, Wire.WebSocket)]
    [InlineData(Limit + 1, Wire.Http)]
    public async Task Bodies_and_results_move_to_http_just_past_the_limit(int bytes, Wire wire)
    {
        await using var site = await StartAsync();
        var client = await site.ConnectAsync();

        var posted = await client.FetchAsync<int>("size", new string('x', bytes - "\"\"".Length));
        var fetched = await client.FetchAsync<string>("size", new { bytes }, new() { Method = HttpMethod.Get });

        Assert.Equal((bytes, wire, 1), (posted.Data, posted.Wire, _runs));
        Assert.Equal((bytes, wire), (fetched.Data.Length, fetched.Wire));
    }

    [Fact]
    public async Task Insisting_on_the_socket_carries_large_bodies_and_results_there()
    {
        await using var site = await StartAsync();
        var client = site.Client();
        var bySocket = new CallOptions { Use = Wire.WebSocket };

        var posted = await client.FetchAsync<int>("size", new byte[4 * Limit], bySocket);
        var fetched = await client.FetchAsync<string>($"size?bytes={4 * Limit}", null, bySocket);

        Assert.Equal((4 * Limit, Wire.WebSocket), (posted.Data, posted.Wire));
        Assert.Equal((4 * Limit, Wire.WebSocket), (fetched.Data.Length, fetched.Wire));
    }

    [Theory]
    [InlineData(-1, true)]
    [InlineData(0, true)]
    [InlineData(1, false)]
    [InlineData(17 * 1024 * 1024, false)]
    public async Task A_message_past_the_servers_limit_fails_or_moves_alone(int excess, bool fits)
    {
        await using var site = await StartAsync();
        var client = await site.ConnectAsync(new() { MaxSocketLength = int.MaxValue });
        var headers = $$"""{"idempotency-key":"{{Guid.Empty}}"}""";
        var envelope = $$"""{"id":1,"method":"POST","path":"size","fetch":false,"headers":{{headers}},"body":""}""".Length;
        var body = new string('x', (1024 * 1024) - envelope + excess);

        var error = await Record.ExceptionAsync(() => client.FetchAsync<int>("size", body, new() { Use = Wire.WebSocket }));
        var free = await client.FetchAsync<int>("size", body + new string('x', "\"fetch\":false,".Length));

        Assert.Equal(fits ? null : 413, error is null ? (int?)null : Assert.IsType<GatewayStatusException>(error).Status);
        Assert.Equal((fits ? Wire.WebSocket : Wire.Http, fits ? 2 : 1), (free.Wire, _runs));
        Assert.Equal((Wire.WebSocket, 1), ((await client.FetchAsync<int>("size", 1)).Wire, site.SocketsOpened));
    }

    [Fact]
    public async Task What_the_socket_refuses_for_http_is_sent_there_unless_the_caller_insists()
    {
        await using var site = await Site.StartAsync(
            api => api.On("header").Post((HttpRequest request) => request.Headers["X-Forwarded-Note"].ToString()));
        var client = await site.ConnectAsync();
        var options = new CallOptions { Headers = new Dictionary<string, string> { ["X-Forwarded-Note"] = "hi" } };

        var response = await client.FetchAsync<string>("header", 1, options);
        var error = await Assert.ThrowsAsync<GatewayStatusException>(
            () => client.FetchAsync<string>("header", 1, options with { Use = Wire.WebSocket }));

        Assert.Equal(("hi", Wire.Http), (response.Data, response.Wire));
        Assert.Equal(Wire.WebSocket, error.Wire);
        Assert.NotNull(error.Code);
    }

    [Fact]
    public async Task A_read_whose_link_is_cut_is_repeated_by_http()
    {
        Site site = null!;
        await using var owned = site = await Site.StartAsync(api => api.On("once").Any(async (CancellationToken aborted) =>
        {
            if (Interlocked.Increment(ref _runs) == 1)
            {
                site.Relay.Cut();
                await Task.Delay(-1, aborted);
            }

            return _runs;
        }));
        var client = await site.ConnectAsync();

        var response = await client.FetchAsync<int>("once");

        Assert.Equal((2, Wire.Http), (response.Data, response.Wire));
    }

    [Theory]
    [InlineData("POST")]
    [InlineData("DELETE")]
    public async Task A_write_without_a_body_is_not_re_sent_without_its_mark_when_the_server_hangs_up_cleanly(string method)
    {
        var marks = new ConcurrentQueue<string?>();
        await using var app = await TestApp.StartAsync(
            api => api.On("once").Any((HttpContext context) =>
            {
                // A clean end of stream, unlike a reset, is what the HTTP handler takes as leave to try again.
                context.Features.Get<IConnectionSocketFeature>()!.Socket.Shutdown(SocketShutdown.Send);
                return Interlocked.Increment(ref _runs);
            }),
            pipeline: web => web.Use((context, next) =>
            {
                if (context.Request.Method == method)
                {
                    marks.Enqueue(context.Request.Headers["Idempotency-Resend"]);
                }

                return next(context);
            }));
        await using var client = new GatewayClient(app.Url);

        var response = await client.FetchAsync<int>("once", null, new() { Method = new(method), Use = Wire.Http });

        Assert.Equal([null, "http"], marks);
        Assert.Equal(1, response.Data);
        Assert.Equal(1, _runs);
    }

    private Task<Site> StartAsync() => Site.StartAsync(api => api.On("size")
        .Get((int bytes) => new string('x', bytes))
        .Post(async (HttpRequest request) =>
        {
            Interlocked.Increment(ref _runs);
            using var body = new MemoryStream();
            await request.Body.CopyToAsync(body);
            return body.Length;
        }));
}
