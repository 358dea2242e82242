using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Logging;
using Twinwire.Tests.Dispatch;

namespace Twinwire.Tests.Diagnostics;

[Collection<Listening>]
public sealed class TracingTests
{
    private const string Trace = "4bf92f3577b34da6a3ce929d0e0e4736";
    private const string Parent = "00f067aa0ba902b7";
    private const string Seen = $"{Trace} {Parent} vendor=7 red";

    private static readonly Dictionary<string, string> Context = new()
    {
        ["traceparent"] = $"00-{Trace}-{Parent}-01",
        ["tracestate"] = "vendor=7",
        ["baggage"] = "team=red,size=2",
    };

    [Theory]
    [InlineData("Twinwire")]
    [InlineData("Microsoft.AspNetCore")]
    [InlineData(null)]
    public async Task The_callers_context_reaches_the_handler_as_over_HTTP_whoever_listens(string? source)
    {
        using var telemetry = source is null ? null : new Telemetry(source);
        await using var app = await TestApp.StartAsync(Map);
        using var socket = await RawSocket.ConnectAsync(app.Url);
        Context.ToList().ForEach(header => app.Http.DefaultRequestHeaders.Add(header.Key, header.Value));

        Assert.Equal(Seen, await app.Http.GetStringAsync("current"));
        Assert.Equal(Seen, (await socket.CallAsync("GET", "current", headers: Context)).Text());
        Assert.DoesNotContain(Trace, (await socket.CallAsync("GET", "current")).Text());
    }

    [Fact]
    public async Task A_problem_names_the_callers_trace_on_both_wires_with_only_logging_on()
    {
        await using var app = await TestApp.StartAsync(Map, services: services => services.AddProblemDetails());
        using var socket = await RawSocket.ConnectAsync(app.Url);
        app.Http.DefaultRequestHeaders.Add("traceparent", Context["traceparent"]);

        using var response = await app.Http.GetAsync("throws");
        Assert.StartsWith($"00-{Trace}-", (string?)(await response.Content.ReadFromJsonAsync<JsonObject>())!["traceId"]);
        Assert.StartsWith($"00-{Trace}-", (await socket.CallAsync("GET", "throws", headers: Context)).Problem("traceId"));
    }

    [Fact]
    public async Task With_no_listener_and_no_logging_no_activity_is_made()
    {
        await using var app = await TestApp.StartAsync(
            api => api.On("traced").Get(() => Activity.Current is not null),
            services: services => services.AddLogging(logging => logging.ClearProviders()));
        using var wires = await Wires.OpenAsync(app);

        Assert.Equal("false", (await wires.BothAsync("GET traced", header: $"traceparent: {Context["traceparent"]}")).Body);
    }

    [Theory]
    [InlineData("Twinwire")]
    [InlineData("Twinwire", "Microsoft.AspNetCore")]
    [InlineData("Microsoft.AspNetCore")]
    public async Task A_call_is_exported_once_as_a_server_span_below_the_callers(params string[] sources)
    {
        using var telemetry = new Telemetry(sources);
        await using var app = await TestApp.StartAsync(api => api.On("todos/{id}").Put(() => 1));
        using var socket = await RawSocket.ConnectAsync(app.Url);

        await socket.CallAsync("PUT", "todos/7", headers: Context);

        var span = await telemetry.SpanAsync(span => span.TraceId.ToString() == Trace);
        Assert.Equal(("PUT /api/todos/{id}", ActivityKind.Server, sources[0]), (span.DisplayName, span.Kind, span.Source.Name));
        Assert.Equal((Parent, true), (span.ParentSpanId.ToString(), span.HasRemoteParent));
        Assert.Equal(200, span.GetTagItem("http.response.status_code"));
        Assert.Equal(ActivityStatusCode.Unset, span.Status);
    }

    [Fact]
    public async Task A_faulty_traceparent_starts_a_new_trace()
    {
        using var telemetry = new Telemetry("Twinwire");
        await using var app = await TestApp.StartAsync(Map);
        using var socket = await RawSocket.ConnectAsync(app.Url, ("traceparent", Context["traceparent"]));

        Assert.Equal(200, (await socket.CallAsync("GET", "current", headers: new() { ["traceparent"] = "00-zz" })).Status());

        Assert.Null((await telemetry.SpanAsync("GET /api/current")).ParentId);
    }

    [Fact]
    public async Task The_first_read_belongs_to_the_subscribers_trace_and_a_refresh_has_its_own()
    {
        using var telemetry = new Telemetry("Twinwire");
        await using var app = await TestApp.StartAsync(Map);
        using var socket = await RawSocket.ConnectAsync(app.Url);

        await socket.SendAsync(new { id = 1, method = "SNAPSHOT", path = "current", headers = Context });
        Assert.Equal(Seen, (await socket.ReceiveAsync(1)).Text());
        await app.Gateway.TriggerSnapshotAsync("current");

        Assert.Equal(Trace, (await telemetry.SpanAsync("SNAPSHOT /api/current")).TraceId.ToString());
        var refresh = await telemetry.SpanAsync("REFRESH /api/current");
        Assert.Equal((ActivityKind.Internal, null), (refresh.Kind, refresh.ParentId));
        Assert.Empty(refresh.Baggage);
    }

    [Fact]
    public async Task An_exception_that_the_gateway_answers_marks_the_span_and_reaches_hostings_listeners()
    {
        using var telemetry = new Telemetry("Twinwire", "Microsoft.AspNetCore");
        await using var app = await TestApp.StartAsync(Map);
        var heard = new Heard();
        using var listening = app.App.Services.GetRequiredService<DiagnosticListener>()
            .Subscribe(heard, name => name == "Microsoft.AspNetCore.Diagnostics.UnhandledException");
        using var wires = await Wires.OpenAsync(app);

        Assert.Equal(500, (await wires.BothAsync("GET throws")).Status);

        foreach (var source in new[] { "Twinwire", "Microsoft.AspNetCore" })
        {
            var span = await telemetry.SpanAsync(span => span.Source.Name == source);
            Assert.Equal((ActivityStatusCode.Error, "System.FormatException"), (span.Status, span.GetTagItem("error.type")));
        }

        Assert.Equal(2, heard.Exceptions.Count(exception => exception is FormatException));
    }

    private static void Map(RouteGroupBuilder api)
    {
        api.On("throws").Get(int () => throw new FormatException());
        api.On("current").Get(() => Activity.Current is { } now
            ? $"{now.TraceId} {now.ParentSpanId} {now.TraceStateString} {now.GetBaggageItem("team")}"
            : "none").Snapshot();
    }

    private sealed class Heard : IObserver<KeyValuePair<string, object?>>
    {
        public ConcurrentQueue<object?> Exceptions { get; } = new();

        public void OnNext(KeyValuePair<string, object?> value) =>
            Exceptions.Enqueue(value.Value?.GetType().GetProperty("exception")?.GetValue(value.Value));

        public void OnError(Exception error) => throw error;

        public void OnCompleted()
        {
        }
    }
}
