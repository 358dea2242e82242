using Microsoft.AspNetCore.Http.Timeouts;
using Twinwire.Connections;

namespace Twinwire.Tests.Dispatch;

public sealed class LifetimeTests
{
    [Fact]
    public async Task A_handler_that_blocks_its_thread_does_not_stop_the_reader()
    {
        using var release = new ManualResetEventSlim();
        await using var app = await TestApp.StartAsync(api =>
            api.On("gate").Get(() => release.Wait(Wait.Deadline)).Post(release.Set));
        using var socket = await RawSocket.ConnectAsync(app.Url);

        await socket.SendAsync(new { id = 1, method = "GET", path = "gate" });
        await socket.SendAsync(new { method = "GET", path = "gate" });
        await socket.CallAsync("POST", "gate");

        Assert.Equal("true", (await socket.ReceiveAsync(1)).Body());
    }

    [Fact]
    public async Task A_cancellation_callback_that_blocks_or_throws_does_not_stop_the_reader()
    {
        using var release = new ManualResetEventSlim();
        var (entered, cancelled) = (new TaskCompletionSource(), new TaskCompletionSource());
        await using var app = await TestApp.StartAsync(api => api.On("gate").Post(release.Set).Get((CancellationToken aborted) =>
        {
            var stopped = Task.Delay(Timeout.Infinite, aborted);
            aborted.Register(() =>
            {
                cancelled.SetResult();
                throw new InvalidOperationException($"released: {release.Wait(Wait.Deadline, CancellationToken.None)}");
            });
            entered.SetResult();
            return stopped;
        }));
        using var socket = await RawSocket.ConnectAsync(app.Url);
        await socket.SendAsync(new { id = 1, method = "GET", path = "gate" });
        await entered.Task.InTime();

        await socket.SendAsync(new { type = "cancel", id = 1 });
        await cancelled.Task.InTime();
        await socket.CallAsync("POST", "gate");

        await Wait.UntilAsync(() => app.Logs.Errors.Any());
        Assert.Equal("released: True", Assert.Single(app.Logs.Errors).Exception!.GetBaseException().Message);
        Assert.Empty(await socket.DrainAsync());
    }

    [Theory]
    [InlineData(typeof(OperationCanceledException))]
    [InlineData(typeof(IOException))]
    public async Task Each_call_has_its_own_lifetime_and_giving_up_on_one_is_no_error(Type thrown)
    {
        var (entered, ended) = (new TaskCompletionSource(), new TaskCompletionSource());
        await using var app = await TestApp.StartAsync(api =>
        {
            api.On("cancelled").Get(async (HttpResponse response, CancellationToken aborted) =>
            {
                response.OnCompleted(() => Task.FromResult(ended.TrySetResult()));
                entered.SetResult();
                await Task.Delay(Timeout.Infinite, aborted).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                throw (Exception)Activator.CreateInstance(thrown)!;
            });
            api.On("other").Get(async (CancellationToken aborted) =>
            {
                await ended.Task;
                return aborted.IsCancellationRequested;
            });
        });
        using var socket = await RawSocket.ConnectAsync(app.Url);
        await socket.SendAsync(new { id = 1, method = "GET", path = "other" });
        await socket.SendAsync(new { id = 2, method = "GET", path = "cancelled" });
        await entered.Task.InTime();

        await socket.SendAsync(new { type = "cancel", id = 2 });

        Assert.Equal("false", (await socket.ReceiveAsync(1)).Body());
        Assert.Empty(app.Logs.Errors);
    }

    [Fact]
    public async Task A_write_that_waits_for_a_slow_client_gives_up_when_its_own_token_fires()
    {
        var result = new TaskCompletionSource<Exception?>();
        await using var app = await TestApp.StartAsync(api => api.On("x").Get(async (HttpContext context) =>
        {
            var budget = context.RequestServices.GetRequiredService<ConnectionRegistry>().All.Single().Outbox.Budget;
            budget.ChargeUnsent(budget.Limit);
            using var patience = new CancellationTokenSource();
            var write = context.Response.Body.WriteAsync(new byte[100_000], patience.Token).AsTask();
            await patience.CancelAsync();
            result.SetResult(await Record.ExceptionAsync(() => write));
        }));
        using var socket = await RawSocket.ConnectAsync(app.Url);

        await socket.SendAsync(new { id = 1, method = "GET", path = "x" });

        Assert.IsType<OperationCanceledException>(await result.Task.InTime());
    }

    [Fact]
    public async Task A_request_timeout_applies_to_each_call_and_not_to_the_socket()
    {
        var socketCanTimeOut = true;
        await using var app = await TestApp.StartAsync(
            api => api.On("slow").Get((CancellationToken aborted) => Task.Delay(Timeout.Infinite, aborted)),
            services: services => services.AddRequestTimeouts(timeouts =>
                timeouts.DefaultPolicy = new() { Timeout = TimeSpan.FromMilliseconds(20) }),
            pipeline: web => web.UseRequestTimeouts().Use((context, next) =>
            {
                if (context.Request.Path == "/api")
                {
                    socketCanTimeOut = context.Features.Get<IHttpRequestTimeoutFeature>() is not null;
                }

                return next(context);
            }));
        using var wires = await Wires.OpenAsync(app);

        Assert.Equal(504, (await wires.BothAsync("GET slow")).Status);
        Assert.False(socketCanTimeOut);
    }
}
