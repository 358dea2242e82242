using System.Net;
using System.Net.ServerSentEvents;
using Microsoft.AspNetCore.Http.Timeouts;
using Microsoft.AspNetCore.RateLimiting;

namespace Twinwire.Tests.Snapshots;

public sealed class EventStreamTests
{
    private readonly Cell _cell = new();
    private volatile int _status = 200;

    [Fact]
    public async Task Values_and_changes_of_state_arrive_as_events()
    {
        await using var live = await StartAsync();
        using var response = await OpenAsync(live);
        await using var events = await EventsOfAsync(response);
        var tag = (await live.Http.GetAsync("n")).Headers.ETag!.Tag.Trim('"');

        var first = await NextAsync(events);
        Assert.Equal(("message", "0", tag), (first.EventType, first.Data, first.EventId));
        Assert.Equal("text/event-stream", response.Content.Headers.ContentType?.MediaType);
        Assert.True(response.Headers.CacheControl?.NoStore);
        (int, string)[] steps = [(503, "stale"), (200, "current"), (404, "missing"), (200, "message"), (403, "end")];
        foreach (var (status, name) in steps)
        {
            _status = status;
            await live.TriggerAsync("n");
            Assert.Equal(name, (await NextAsync(events)).EventType);
        }

        Assert.False(await events.MoveNextAsync().AsTask().InTime());
    }

    [Fact]
    public async Task Last_Event_ID_skips_the_value_that_the_client_holds()
    {
        await using var live = await StartAsync();
        var tag = (await live.Http.GetAsync("n")).Headers.ETag!.Tag.Trim('"');
        using var response = await OpenAsync(live, ("Last-Event-ID", tag));
        await using var events = await EventsOfAsync(response);

        _cell.Raise();
        await live.TriggerAsync("n");

        Assert.Equal("1", (await NextAsync(events)).Data);
    }

    [Fact]
    public async Task Text_cannot_forge_an_event()
    {
        await using var live = await Live.StartAsync(api => api.On("n").Get(() => "a\n\nevent: end\r\ndata: b\r c").Snapshot());
        using var response = await OpenAsync(live);
        await using var events = await EventsOfAsync(response);

        var first = await NextAsync(events);

        Assert.Equal(("message", "a\n\nevent: end\ndata: b\n c"), (first.EventType, first.Data));
    }

    [Fact]
    public async Task A_refusal_is_an_ordinary_problem()
    {
        await using var live = await StartAsync();
        _status = 403;

        using var response = await OpenAsync(live);

        Assert.Equal(HttpStatusCode.Forbidden, response.StatusCode);
        Assert.Equal("application/problem+json", response.Content.Headers.ContentType?.MediaType);
    }

    [Fact]
    public async Task The_stream_ends_when_its_token_expires()
    {
        await using var live = await Live.StartAsync(api => api.On("n").Get(_cell.ReadAsync).Snapshot().RequireAuthorization());
        using var response = await OpenAsync(live, ("Authorization", $"Bearer {live.Token("ann", TimeSpan.FromMinutes(1))}"));
        await using var events = await EventsOfAsync(response);
        await NextAsync(events);

        await live.Clock.FireNextAsync(TimeSpan.FromMinutes(1));

        var end = await NextAsync(events);
        Assert.Equal("end", end.EventType);
        Assert.Contains("401", end.Data);
    }

    [Fact]
    public async Task A_quiet_stream_gets_comments_and_is_freed_when_the_client_leaves()
    {
        await using var live = await Live.StartAsync(
            api => api.On("n").Get(_cell.ReadAsync).Snapshot(), options => options.PingAfter = TimeSpan.FromSeconds(15));
        using (var response = await OpenAsync(live))
        {
            using var lines = new StreamReader(await response.Content.ReadAsStreamAsync());
            live.Clock.Advance(TimeSpan.FromSeconds(15));
            await Wait.UntilAsync(async () => await lines.ReadLineAsync().InTime() == ":");
            Assert.Equal(1, live.App.SubscriptionCount);
        }

        await Wait.UntilAsync(() => live.App.SubscriptionCount == 0);
    }

    [Fact]
    public async Task A_stream_counts_once_against_a_rate_limit()
    {
        await using var live = await Live.StartAsync(
            api => api.On("n").Get(_cell.ReadAsync).Snapshot().RequireRateLimiting("one"),
            services: services => services.AddRateLimiter(limiter =>
                limiter.AddConcurrencyLimiter("one", one => one.PermitLimit = 1)),
            pipeline: app => app.UseRateLimiter());
        using var response = await OpenAsync(live);
        await using var events = await EventsOfAsync(response);

        Assert.Equal("0", (await NextAsync(events)).Data);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await OpenAsync(live)).StatusCode);
    }

    [Fact]
    public async Task A_request_timeout_does_not_apply_to_the_stream()
    {
        var timeout = new RecordedTimeout();
        await using var live = await Live.StartAsync(
            api => api.On("n").Get(_cell.ReadAsync).Snapshot(),
            pipeline: app => app.Use((context, next) =>
            {
                context.Features.Set<IHttpRequestTimeoutFeature>(context.Request.Headers.Accept.Count > 0 ? timeout : null);
                return next(context);
            }));

        using var response = await OpenAsync(live);

        Assert.True(timeout.IsDisabled);
    }

    private static async Task<HttpResponseMessage> OpenAsync(Live live, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, "n") { Headers = { { "Accept", "text/event-stream" } } };
        Array.ForEach(headers, header => request.Headers.Add(header.Name, header.Value));
        return await live.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
    }

    private static async Task<IAsyncEnumerator<SseItem<string>>> EventsOfAsync(HttpResponseMessage response) =>
        SseParser.Create(await response.Content.ReadAsStreamAsync()).EnumerateAsync().GetAsyncEnumerator();

    private static async Task<SseItem<string>> NextAsync(IAsyncEnumerator<SseItem<string>> events)
    {
        Assert.True(await events.MoveNextAsync().AsTask().InTime());
        return events.Current;
    }

    private Task<Live> StartAsync() => Live.StartAsync(api =>
        api.On("n").Get(() => _status == 200 ? Results.Ok(_cell.Value) : Results.StatusCode(_status)).Snapshot());

    /// <summary>The framework's own runs on the real clock.</summary>
    private sealed class RecordedTimeout : IHttpRequestTimeoutFeature
    {
        public bool IsDisabled { get; private set; }

        public CancellationToken RequestTimeoutToken => default;

        public void DisableTimeout() => IsDisabled = true;
    }
}
