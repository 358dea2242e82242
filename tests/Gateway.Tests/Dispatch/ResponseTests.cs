using System.Buffers;
using System.Collections.Concurrent;
using System.Text;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;

namespace Twinwire.Tests.Dispatch;

public sealed class ResponseTests
{
    [Theory]
    [InlineData("returns", 200)]
    [InlineData("throws", 500)]
    public async Task OnStarting_and_OnCompleted_run_last_registered_first_also_after_an_exception(string outcome, int status)
    {
        var ran = new ConcurrentQueue<string>();
        Func<Task> Note(string name) => () => Task.Run(() => ran.Enqueue(name));
        await using var app = await TestApp.StartAsync(api => api.On("{outcome}").Get((string outcome, HttpResponse response) =>
        {
            response.OnCompleted(Note("completed 1"));
            response.OnCompleted(Note("completed 2"));
            response.OnStarting(Note("starting 1"));
            response.OnStarting(Note("starting 2"));
            ArgumentOutOfRangeException.ThrowIfEqual(outcome, "throws");
        }));
        using var socket = await RawSocket.ConnectAsync(app.Url);

        Assert.Equal(status, (await socket.CallAsync("GET", outcome)).Status());

        await Wait.UntilAsync(() => ran.Count == 4);
        Assert.Equal(["starting 2", "starting 1", "completed 2", "completed 1"], ran);
    }

    [Fact]
    public async Task An_OnCompleted_that_throws_is_logged_and_stops_neither_the_others_nor_the_reply()
    {
        var earlier = new TaskCompletionSource();
        await using var app = await TestApp.StartAsync(api => api.On("x").Get((HttpResponse response) =>
        {
            response.OnCompleted(() => Task.FromResult(earlier.TrySetResult()));
            response.OnCompleted(() => throw new InvalidOperationException("callback"));
            return "done";
        }));
        using var socket = await RawSocket.ConnectAsync(app.Url);

        Assert.Equal("done", (await socket.CallAsync("GET", "x")).Text());

        await earlier.Task.InTime();
        Assert.Equal("callback", Assert.Single(app.Logs.Errors).Exception!.Message);
    }

    [Fact]
    public async Task An_OnStarting_that_throws_does_not_hide_the_handlers_exception()
    {
        await using var app = await TestApp.StartAsync(_ => { }, pipeline: web => web.Map("/api/x", x => x.Run(context =>
        {
            context.Response.OnStarting(() => throw new InvalidOperationException("callback"));
            context.Response.BodyWriter.Write("half"u8);
            throw new InvalidOperationException("handler");
        })));
        using var socket = await RawSocket.ConnectAsync(app.Url);

        Assert.Equal(500, (await socket.CallAsync("GET", "x")).Status());
        Assert.Equal(["handler", "callback"], app.Logs.Errors.Select(line => line.Exception!.Message));
    }

    [Fact]
    public async Task Status_and_headers_are_fixed_once_the_response_has_started()
    {
        await using var app = await TestApp.StartAsync(api => api.On("x").Get(async (HttpResponse response) =>
        {
            response.OnStarting(() => Task.FromResult(response.Headers["X-Early"] = "1"));
            await response.StartAsync();
            Action[] changes =
            [
                () => response.StatusCode = 418,
                () => response.Headers["X-Late"] = "1",
                () => response.OnStarting(() => Task.CompletedTask),
            ];
            var refused = changes.Count(change => Record.Exception(change) is InvalidOperationException);
            await response.WriteAsync($"{refused} refused");
        }));
        using var wires = await Wires.OpenAsync(app);

        Assert.Equal(new Answer(200, "x-early: 1", "3 refused"), await wires.BothAsync("GET x"));
    }

    [Fact]
    public async Task The_body_writer_reports_UnflushedBytes()
    {
        await using var app = await TestApp.StartAsync(api => api.On("x").Get(async (HttpResponse response) =>
        {
            var writer = response.BodyWriter;
            writer.Write("abc"u8);
            var before = writer.UnflushedBytes;
            await writer.FlushAsync();
            writer.Write(Encoding.UTF8.GetBytes($" {writer.CanGetUnflushedBytes} {before} {writer.UnflushedBytes}"));
        }));
        using var wires = await Wires.OpenAsync(app);

        Assert.Equal("abc True 3 0", (await wires.BothAsync("GET x")).Body);
    }

    [Fact]
    public async Task Setting_a_feature_changes_Revision_so_that_middleware_can_replace_both_bodies()
    {
        await using var app = await TestApp.StartAsync(
            api => api.On("x").Post((int[] numbers) => $"sum {numbers.Sum()}"),
            pipeline: web => web.UseWhen(context => context.Request.Method == "POST", posts => posts.Use(async (context, next) =>
            {
                var real = context.Response.Body;
                using var copy = new MemoryStream();
                context.Response.Body = copy;
                context.Request.EnableBuffering();
                await context.Request.Body.CopyToAsync(Stream.Null);
                context.Request.Body.Position = 0;
                await next(context);
                context.Response.Body = real;
                await context.Response.WriteAsync($"<{Encoding.UTF8.GetString(copy.ToArray())}>");
            })));
        using var wires = await Wires.OpenAsync(app);

        Assert.Equal("<sum 6>", (await wires.BothAsync("POST x", "[1,2,3]")).Body);
    }

    [Fact]
    public async Task An_endpoint_may_allow_itself_synchronous_IO()
    {
        await using var app = await TestApp.StartAsync(api => api.On("x").Post((HttpContext context) =>
        {
            context.Features.GetRequiredFeature<IHttpBodyControlFeature>().AllowSynchronousIO = true;
            context.Request.Body.CopyTo(context.Response.Body);
            context.Response.Body.Flush();
        }));
        using var wires = await Wires.OpenAsync(app);

        Assert.Equal("[1]", (await wires.BothAsync("POST x", "[1]")).Body);
    }

    [Fact]
    public async Task The_old_asynchronous_pattern_needs_no_such_permission()
    {
        await using var app = await TestApp.StartAsync(api => api.On("x").Post(async (Stream from, HttpResponse response) =>
        {
            var bytes = new byte[1];
            var count = await Task.Factory.FromAsync(from.BeginRead, from.EndRead, bytes, 0, 1, null);
            await Task.Factory.FromAsync(response.Body.BeginWrite, response.Body.EndWrite, bytes, 0, count, null);
        }));
        using var wires = await Wires.OpenAsync(app);

        Assert.Equal("7", (await wires.BothAsync("POST x", "7")).Body);
    }

    [Fact]
    public async Task What_the_application_allows_Kestrel_it_allows_the_socket()
    {
        await using var app = await TestApp.StartAsync(
            api => api.On("x").Get((HttpResponse response) =>
            {
                response.Headers["X-Name"] = "caf\u00e9";
                response.Body.Write("1"u8);
            }),
            services: services => services.Configure<KestrelServerOptions>(kestrel =>
                (kestrel.AllowSynchronousIO, kestrel.ResponseHeaderEncodingSelector) = (true, _ => Encoding.Latin1)));
        using var wires = await Wires.OpenAsync(app);

        Assert.Equal(new Answer(200, "x-name: caf\u00e9", "1"), await wires.BothAsync("GET x"));
    }

    [Fact]
    public async Task A_cut_off_upstream_that_aborts_and_returns_normally_is_no_success()
    {
        await using var app = await TestApp.StartAsync(api => api.On("x").Get(async (HttpContext context) =>
        {
            await context.Response.WriteAsync("half of the");
            context.Abort();
        }));
        using var wires = await Wires.OpenAsync(app);

        await Assert.ThrowsAsync<HttpRequestException>(() => wires.HttpAsync("GET x"));
        var reply = await wires.Socket.CallAsync("GET", "x");

        Assert.Equal((502, "reply_aborted"), (reply.Status(), reply.Problem()));
        Assert.Empty(await wires.Socket.DrainAsync());
    }

    [Fact]
    public async Task A_body_shorter_than_its_Content_Length_is_no_success_and_the_log_says_why()
    {
        await using var app = await TestApp.StartAsync(api => api.On("x").Get((HttpResponse response) =>
        {
            response.ContentLength = 100;
            return response.WriteAsync("short");
        }));
        using var socket = await RawSocket.ConnectAsync(app.Url);

        Assert.Equal(500, (await socket.CallAsync("GET", "x")).Status());
        Assert.Contains("Content-Length", Assert.Single(app.Logs.Errors).Exception!.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("GET", 1000, 200)]
    [InlineData("GET", 1001, 507)]
    [InlineData("HEAD", 1001, 200)]
    public async Task The_response_size_is_bounded(string method, int size, int status)
    {
        await using var app = await TestApp.StartAsync(
            api => api.On("x").Any(() => new string('a', size)), options => options.MaxReplyBytes = 1000);
        using var socket = await RawSocket.ConnectAsync(app.Url);

        Assert.Equal(status, (await socket.CallAsync(method, "x")).Status());
    }

    [Fact]
    public async Task A_handler_that_writes_until_its_token_stops_it_is_stopped_at_the_limit()
    {
        const int Endless = 100_000;
        var writes = 0;
        await using var app = await TestApp.StartAsync(
            api => api.On("x").Get(async (HttpResponse response, CancellationToken aborted) =>
            {
                while (++writes < Endless)
                {
                    await response.WriteAsync("0123456789", aborted);
                }
            }),
            options => options.MaxReplyBytes = 1000);
        using var socket = await RawSocket.ConnectAsync(app.Url);

        Assert.Equal("reply_too_large", (await socket.CallAsync("GET", "x")).Problem());
        Assert.InRange(writes, 101, 102);
        Assert.Empty(app.Logs.Errors);
    }

    [Fact]
    public async Task Set_Cookie_is_dropped_from_replies()
    {
        await using var app = await TestApp.StartAsync(api => api.On("x").Post((HttpResponse response) =>
            response.Cookies.Append("session", "secret", new CookieOptions { HttpOnly = true })));
        using var wires = await Wires.OpenAsync(app);

        Assert.Contains("secret", (await wires.HttpAsync("POST x")).Headers, StringComparison.Ordinal);
        Assert.Equal(new Answer(200, "", ""), await wires.SocketAsync("POST x"));
    }
}
