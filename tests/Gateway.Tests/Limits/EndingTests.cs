using System.Collections.Concurrent;
using Microsoft.Extensions.Hosting;
using Twinwire.Messaging;
using Twinwire.Outgoing;
using Twinwire.Protocol;
using Twinwire.Tests.Snapshots;

namespace Twinwire.Tests.Limits;

/// <summary>Nothing that outlasts a reply, a socket or the server may do so without a bound.</summary>
public sealed class EndingTests
{
    [Fact]
    public async Task A_reply_does_not_wait_for_OnCompleted_until_too_many_of_those_are_running()
    {
        var (cleanUp, handled) = (new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously), 0);
        await using var app = await TestApp.StartAsync(
            api => api.On("x").Get((HttpResponse response) => response.OnCompleted(() =>
            {
                Interlocked.Increment(ref handled);
                return cleanUp.Task;
            })),
            options => options.MaxCallsPerConnection = 2);
        using var socket = await RawSocket.ConnectAsync(app.Url);

        for (var i = 0; i < 2; i++)
        {
            Assert.Equal(200, (await socket.ExchangeAsync(1, _ => Flood.Call(1, "GET", "x")))[0].Status());
        }

        await socket.ExchangeAsync(2, id => Flood.Call(id, "GET", "x"), answers: 0);
        await Wait.UntilAsync(() => handled == 4);
        Assert.Empty(await socket.DrainAsync());
        Assert.Equal(429, (await socket.CallAsync("GET", "x")).Status());

        cleanUp.SetResult();
        Assert.Equal((200, 200), ((await socket.ReceiveAsync(1)).Status(), (await socket.ReceiveAsync(2)).Status()));
        await Wait.UntilAsync(() => app.HeldBytes == 0);
    }

    [Fact]
    public async Task Calls_without_an_id_that_stand_still_after_their_socket_has_gone_are_cancelled()
    {
        var (clock, began) = (new Clock(), new ConcurrentQueue<CancellationToken>());
        await using var app = await TestApp.StartAsync(
            api => api.On("wait").Get((CancellationToken aborted) =>
            {
                began.Enqueue(aborted);
                return Task.Delay(Timeout.Infinite, aborted);
            }),
            time: clock);
        using var socket = await RawSocket.ConnectAsync(app.Url);
        await socket.ExchangeAsync(3, _ => """{"method":"GET","path":"wait"}""", answers: 0);
        await socket.DrainAsync();
        await Wait.UntilAsync(() => began.Count == 1);

        socket.Dispose();
        await Wait.UntilAsync(() => clock.Waits.Contains(TimeSpan.FromSeconds(45)));
        Assert.False(began.Single().IsCancellationRequested);
        clock.Advance(TimeSpan.FromSeconds(45));

        await Wait.UntilAsync(() => app.ConnectionCount == 0);
        Assert.Equal(3, began.Count);
    }

    [Fact]
    public async Task A_call_that_never_ends_does_not_cost_its_client_the_goodbye_at_shutdown()
    {
        var clock = new Clock();
        await using var app = await TestApp.StartAsync(
            api => api.On("wait").Get((CancellationToken aborted) => Task.Delay(Timeout.Infinite, aborted)),
            services: services => services.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(30)),
            time: clock);
        using var socket = await RawSocket.ConnectAsync(app.Url);
        await socket.SendAsync(Flood.Call(1, "GET", "wait"));
        await socket.DrainAsync();

        var stopping = app.App.StopAsync();
        await clock.FireNextAsync(within: TimeSpan.FromSeconds(29));

        Assert.Equal(1001, await socket.ClosedAsync());
        await stopping.InTime();
    }

    [Fact]
    public void Events_that_overflow_give_the_close_its_code_before_the_writer_can_send_it()
    {
        var link = new IdleLink();
        var events = new EventQueue(link);
        var large = new Broadcast(new Message { Type = MessageType.Event, Name = "noise", Body = new byte[2000] });

        events.Send(large, latestKey: null);
        events.Send(large, latestKey: null);

        Assert.Equal((4429, false), link.Closed);
        Assert.Equal(0, link.Outbox.Count);
    }

    private sealed class IdleLink : IPeerLink, IThreadPoolWorkItem
    {
        public IdleLink() => Outbox = new Outbox(new ByteBudget(1000), this);

        public (int Code, bool WriterWasDone) Closed { get; private set; }

        public Outbox Outbox { get; }

        public string Id => "idle";

        public TimeSpan? RoundTripTime => null;

        public ConnectionTraffic Traffic => default;

        public void Close(int code, string reason) => Closed = (code, Outbox.TryRest(out var completed) && completed);

        public void Dismiss(int code, string reason, bool reconnect) => throw new NotSupportedException();

        public void Execute()
        {
        }
    }
}
