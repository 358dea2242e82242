using System.Collections.Concurrent;
using System.Diagnostics;
using System.IO.Pipelines;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;

namespace Twinwire.Tests.Dispatch;

public sealed class IsolationTests
{
    [Fact]
    public async Task A_call_inherits_nothing_from_the_handshake_or_from_an_earlier_call()
    {
        var ambient = new AsyncLocal<string>();
        var inherited = new ConcurrentQueue<object?>();
        await using var app = await TestApp.StartAsync(
            api => api.On("{name}").Get((HttpContext context) => context.Request.QueryString.Value),
            pipeline: web =>
            {
                web.Use((context, next) =>
                {
                    object?[] state =
                    [
                        ambient.Value, context.Items["mark"], context.User.Identity?.Name, context.GetEndpoint(),
                        context.GetRouteValue("name"), context.Features.Get<Uri>(), (string?)context.Request.Headers["X-Mark"],
                    ];
                    inherited.Enqueue(state.FirstOrDefault(value => value is not null));
                    context.Items["mark"] = context.Request.Headers["X-Mark"] = ambient.Value = "mark";
                    context.User = new(new System.Security.Principal.GenericIdentity("ann"));
                    context.Features.Set(new Uri("http://localhost"));
                    return next(context);
                });
                web.UseRouting();
            });
        using var socket = await RawSocket.ConnectAsync(new Uri(app.Url, "/api?handshake=1"));

        Assert.Null((await socket.CallAsync("GET", "first")).Body());
        Assert.Equal("?own=1", (await socket.CallAsync("GET", "second?own=1")).Text());
        await socket.SendAsync(new { method = "GET", path = "third" });
        await socket.SendAsync(new { method = "GET", path = "fourth" });

        // The handshake, the question who its user is, and the four calls.
        await Wait.UntilAsync(() => inherited.Count == 6);
        Assert.All(inherited, Assert.Null);
    }

    [Fact]
    public async Task A_call_cannot_upgrade_the_socket_again()
    {
        await using var app = await TestApp.StartAsync(
            api => api.On("features").Get((HttpContext context) => new[]
            {
                context.WebSockets.IsWebSocketRequest,
                context.Features.Get<IHttpUpgradeFeature>() is not null,
                context.Features.Get<IHttpExtendedConnectFeature>() is not null,
                context.Features.Get<IHttpWebSocketFeature>() is not null,
            }),
            pipeline: web => web.UseWebSockets());
        using var socket = await RawSocket.ConnectAsync(app.Url);

        Assert.Equal("[false,false,false,false]", (await socket.CallAsync("GET", "features")).Body());
        Assert.Equal("no_endpoint", (await socket.CallAsync("GET", "")).Problem());
    }

    [Fact]
    public async Task A_servers_feature_can_be_replaced_or_removed_and_is_listed_once()
    {
        await using var app = await TestApp.StartAsync(api => api.On("features").Get((HttpContext context) =>
        {
            var replacement = new HttpConnectionFeature();
            context.Features.Set<IHttpConnectionFeature>(replacement);
            context.Features.Set<IHttpBodyControlFeature>(null);
            var listed = context.Features.ToDictionary();
            return new[]
            {
                listed[typeof(IHttpConnectionFeature)] == replacement,
                listed.ContainsKey(typeof(IHttpResponseBodyFeature)),
                listed.ContainsKey(typeof(IHttpBodyControlFeature)),
                context.Features.Get<IHttpBodyControlFeature>() is not null,
            };
        }));
        using var socket = await RawSocket.ConnectAsync(app.Url);

        Assert.Equal("[true,true,false,false]", (await socket.CallAsync("GET", "features")).Body());
    }

    [Fact]
    public async Task Twenty_parallel_calls_get_twenty_scopes_and_all_are_disposed()
    {
        var scopes = new ConcurrentQueue<Scoped>();
        var allInside = new TaskCompletionSource();
        await using var app = await TestApp.StartAsync(
            api => api.On("work/{id:int}").Get(async (int id, Scoped scoped) =>
            {
                scopes.Enqueue(scoped);
                await allInside.Task;
                return id % 2 == 0 ? id : throw new InvalidOperationException();
            }),
            services: services => services.AddScoped<Scoped>());
        using var socket = await RawSocket.ConnectAsync(app.Url);

        for (var id = 0; id < 20; id++)
        {
            await socket.SendAsync(new { id, method = "GET", path = $"work/{id}" });
        }

        await Wait.UntilAsync(() => scopes.Count == 20);
        Assert.Equal(20, scopes.Distinct().Count(scoped => !scoped.IsDisposed));
        allInside.SetResult();
        for (var id = 0; id < 20; id++)
        {
            Assert.Equal(id % 2 == 0 ? 200 : 500, (await socket.ReceiveAsync(id)).Status());
        }

        await Wait.UntilAsync(() => scopes.All(scoped => scoped.IsDisposed));
    }

    [Fact]
    public async Task HttpContextAccessor_keeps_each_calls_own_context_while_others_come_and_go()
    {
        var (entered, resume) = (new TaskCompletionSource(), new TaskCompletionSource());
        await using var app = await TestApp.StartAsync(
            api => api.On("{name}").Get(async (string name, IHttpContextAccessor accessor) =>
            {
                await (name == "slow" && entered.TrySetResult() ? resume.Task : Task.CompletedTask);
                return accessor.HttpContext?.Request.Path.Value;
            }),
            services: services => services.AddHttpContextAccessor());
        using var socket = await RawSocket.ConnectAsync(app.Url);

        await socket.SendAsync(new { id = 1, method = "GET", path = "slow" });
        await entered.Task.InTime();
        Assert.Equal("/api/quick", (await socket.CallAsync("GET", "quick")).Text());
        resume.SetResult();

        Assert.Equal("/api/slow", (await socket.ReceiveAsync(1)).Text());
    }

    [Fact]
    public async Task A_call_does_not_clear_the_HttpContextAccessor_of_the_handshake()
    {
        var afterwards = new TaskCompletionSource<string?>();
        await using var app = await TestApp.StartAsync(
            api => api.On("x").Get(() => 1),
            services: services => services.AddHttpContextAccessor(),
            pipeline: web => web.UseWhen(context => context.Request.Path == "/api", socket => socket.Use(async (context, next) =>
            {
                await next(context);
                afterwards.SetResult(web.Services.GetRequiredService<IHttpContextAccessor>().HttpContext?.Request.Path);
            })));

        using (var socket = await RawSocket.ConnectAsync(app.Url))
        {
            await socket.CallAsync("GET", "x");
        }

        Assert.Equal("/api", await afterwards.Task.InTime());
    }

    [Fact]
    public async Task A_refresh_does_not_clear_the_HttpContextAccessor_of_the_write_that_caused_it()
    {
        var ambient = new AsyncLocal<string>();
        var reads = new ConcurrentQueue<string?>();
        await using var app = await TestApp.StartAsync(
            api => api.On("value")
                .Get(() => reads.Enqueue(ambient.Value))
                .Post(async (IGateway gateway, IHttpContextAccessor accessor) =>
                {
                    ambient.Value = "the writer's";
                    await gateway.TriggerSnapshotAsync("value");
                    await Wait.UntilAsync(() => reads.Count >= 2);
                    return accessor.HttpContext?.Request.Method;
                })
                .Snapshot(),
            services: services => services.AddHttpContextAccessor());
        using var wires = await Wires.OpenAsync(app);
        await wires.Socket.SubscribeAsync(100, "value");

        Assert.Equal("POST", (await wires.HttpAsync("POST value")).Body);
        Assert.All(reads, Assert.Null);
    }

    [Fact]
    public async Task A_context_kept_too_long_cannot_write_into_another_calls_reply()
    {
        PipeWriter? kept = null;
        Memory<byte> keptMemory = default;
        await using var app = await TestApp.StartAsync(api =>
        {
            api.On("keep").Get((HttpResponse response) =>
            {
                kept = response.BodyWriter;
                keptMemory = kept.GetMemory();
            });
            api.On("next").Get(async (HttpResponse response) =>
            {
                await response.WriteAsync("intact");
                keptMemory.Span.Fill((byte)'x');
            });
        });
        using var socket = await RawSocket.ConnectAsync(app.Url);

        await socket.CallAsync("GET", "keep");

        Assert.Equal("intact", (await socket.CallAsync("GET", "next")).Text());
        await Assert.ThrowsAnyAsync<InvalidOperationException>(() => kept!.WriteAsync(new byte[1]).AsTask());
    }

    [Fact]
    public async Task A_context_kept_too_long_cannot_open_a_scope_that_nobody_would_dispose()
    {
        HttpContext? kept = null;
        await using var app = await TestApp.StartAsync(api => api.MapGet("keep", context =>
        {
            kept = context;
            return Task.CompletedTask;
        }));
        using var socket = await RawSocket.ConnectAsync(app.Url);

        await socket.CallAsync("GET", "keep");

        Assert.Throws<ObjectDisposedException>(() => kept!.RequestServices);
    }

    [Fact]
    public async Task Each_call_has_an_activity_of_its_own_that_continues_the_callers_trace()
    {
        var trace = ActivityTraceId.CreateRandom();
        var stopped = new ConcurrentQueue<Activity>();
        using var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "Twinwire",
            Sample = (ref options) => options.TraceId == trace ? ActivitySamplingResult.AllData : ActivitySamplingResult.None,
            ActivityStopped = stopped.Enqueue,
        };
        ActivitySource.AddActivityListener(listener);
        await using var app = await TestApp.StartAsync(api => api.On("todos/{id}").Get((HttpContext context) =>
            context.Features.Get<IHttpActivityFeature>()?.Activity == Activity.Current ? Activity.Current?.Id : null));
        using var wires = await Wires.OpenAsync(app);

        var first = await wires.SocketAsync("GET todos/1", header: $"traceparent: 00-{trace}-00f067aa0ba902b7-01");
        var second = await wires.SocketAsync("GET todos/2", header: $"traceparent: 00-{trace}-00f067aa0ba902b7-01");

        await Wait.UntilAsync(() => stopped.Count(activity => activity.TraceId == trace) == 2);
        var own = stopped.Where(activity => activity.TraceId == trace).OrderBy(activity => activity.StartTimeUtc).ToList();
        Assert.Equal([first.Body, second.Body], own.Select(activity => activity.Id));
        Assert.All(own, activity => Assert.Equal("GET /api/todos/{id}", activity.DisplayName));
    }

    private sealed class Scoped : IAsyncDisposable
    {
        public bool IsDisposed { get; private set; }

        public async ValueTask DisposeAsync()
        {
            await Task.Yield();
            IsDisposed = true;
        }
    }
}
