using System.Diagnostics;
using System.IO.Pipelines;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Twinwire.ClientDotNet.Tests.Calls;

public sealed class ResendTests
{
    private readonly TaskCompletionSource _committed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _reply = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int _runs;

    private void Map(RouteGroupBuilder api)
    {
        api.On("count").Get(() => _runs).Snapshot().Post(async (int? status, CancellationToken cancellation) =>
        {
            var run = Interlocked.Increment(ref _runs);
            _committed.TrySetResult();
            await _reply.Task.WaitAsync(cancellation);
            return Results.Json(run, statusCode: status);
        });
        api.On("trace").Post((HttpRequest request) => $"{request.Headers.TraceParent} {request.Headers["Idempotency-Key"]}");
    }

    private async Task<Task<GatewayResponse<int>>> CommitAsync(GatewayClient client, CallOptions options, string name = "count")
    {
        var call = client.FetchAsync<int>(name, "body", options);
        await _committed.Task.InTime();
        return call;
    }

    [Theory]
    [InlineData(null)]
    [InlineData(Wire.WebSocket)]
    [InlineData(Wire.Http)]
    public async Task A_write_cut_off_after_its_commit_gets_its_reply_from_the_same_node(Wire? use)
    {
        await using var site = await Site.StartAsync(Map);
        var client = await site.ConnectAsync();
        var call = await CommitAsync(client, new() { Use = use });

        site.Relay.Cut();
        _reply.SetResult();

        var response = await call.InTime();
        Assert.Equal((1, 1, "replayed"), (response.Data, _runs, response.Headers["idempotency-status"]));
        Assert.Equal(use ?? response.Wire, response.Wire);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(Wire.Http)]
    public async Task Another_or_a_restarted_node_cannot_tell_and_does_not_run_it(Wire? use)
    {
        await using var site = await Site.StartAsync(Map);
        await using var other = await TestApp.StartAsync(Map);
        var call = await CommitAsync(await site.ConnectAsync(), new() { Use = use });

        site.Relay.TargetPort = other.Port;
        site.Relay.Cut();
        _reply.SetResult();

        await Assert.ThrowsAsync<GatewayOutcomeUnknownException>(call.InTime);
        Assert.Equal(1, _runs);
    }

    [Fact]
    public async Task A_write_that_never_arrived_runs_when_it_is_re_sent()
    {
        await using var site = await Site.StartAsync(Map);
        var client = await site.ConnectAsync();
        _reply.SetResult();
        site.Relay.LosesUploads = true;

        var call = client.FetchAsync<int>("count", "body");
        await Wait.UntilAsync(() => site.Relay.BytesLost > 0);
        site.Relay.LosesUploads = false;
        site.Relay.Cut();

        var response = await call.InTime();
        Assert.Equal((1, "ran"), (response.Data, response.Headers["idempotency-status"]));
    }

    [Theory]
    [InlineData(409)]
    [InlineData(503)]
    public async Task A_writes_own_failure_is_replayed_as_that_failure(int status)
    {
        await using var site = await Site.StartAsync(Map);
        var call = await CommitAsync(await site.ConnectAsync(), new(), $"count?status={status}");

        site.Relay.Cut();
        _reply.SetResult();

        Assert.Equal((status, 1), ((await Assert.ThrowsAsync<GatewayStatusException>(call.InTime)).Status, _runs));
    }

    [Fact]
    public async Task A_refusal_in_front_of_a_re_send_says_nothing_about_the_first_attempt()
    {
        await using var site = await Site.StartAsync(Map);
        await using var refusing = await TestApp.StartAsync(
            Map, pipeline: app => app.Run(context => Results.StatusCode(403).ExecuteAsync(context)));
        var call = await CommitAsync(await site.ConnectAsync(), new());

        site.Relay.TargetPort = refusing.Port;
        site.Relay.Cut();
        _reply.SetResult();

        var unknown = await Assert.ThrowsAsync<GatewayOutcomeUnknownException>(call.InTime);
        Assert.Equal(403, Assert.IsType<GatewayStatusException>(unknown.InnerException).Status);
    }

    [Fact]
    public async Task Re_sending_goes_on_through_an_outage_and_ends_with_the_timeout_or_a_reset()
    {
        await using var site = await Site.StartAsync(Map);
        var (patient, hasty, leaving) = (await site.ConnectAsync(), await site.ConnectAsync(), await site.ConnectAsync());
        var calls = new[]
        {
            patient.FetchAsync<int>("count", 1, new() { Timeout = TimeSpan.FromMinutes(1) }),
            hasty.FetchAsync<int>("count", 1, new() { Timeout = TimeSpan.FromSeconds(5) }),
            leaving.FetchAsync<int>("count", 1),
        };
        await Wait.UntilAsync(() => _runs == 3);

        site.GoDown();
        _reply.SetResult();
        await leaving.ResetAsync();
        await Assert.ThrowsAsync<GatewayCancelledException>(calls[2].InTime);
        await Assert.ThrowsAsync<GatewayOutcomeUnknownException>(calls[1].InTime);
        site.ComeUp();

        Assert.Equal((200, 3), ((await calls[0].InTime()).Status, _runs));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_stream_is_sent_again_only_if_it_can_seek(bool canSeek)
    {
        await using var site = await Site.StartAsync(Map);
        using var bytes = new MemoryStream([1, 2, 3]);
        var call = (await site.ConnectAsync()).FetchAsync<int>("count", canSeek ? bytes : PipeReader.Create(bytes).AsStream());
        await _committed.Task.InTime();

        site.Relay.Cut();
        _reply.SetResult();

        var error = await Record.ExceptionAsync(call.InTime);
        Assert.Equal((canSeek ? null : typeof(GatewayOutcomeUnknownException), 1), (error?.GetType(), _runs));
    }

    [Fact]
    public async Task A_write_that_could_not_leave_fails_at_once_as_a_lost_connection()
    {
        var app = await TestApp.StartAsync(Map);
        await app.DisposeAsync();
        await using var client = new GatewayClient(app.Url);

        await Assert.ThrowsAsync<GatewayConnectionLostException>(() => client.FetchAsync<int>("count", 1).InTime());
    }

    [Theory]
    [InlineData(Wire.WebSocket)]
    [InlineData(Wire.Http)]
    public async Task A_call_carries_the_callers_trace_and_its_own_key(Wire use)
    {
        await using var site = await Site.StartAsync(Map);
        var client = await site.ConnectAsync();
        using var activity = new Activity("test").Start();

        var seen = await client.FetchAsync<string>(
            "trace", 1, new() { Use = use, Headers = new Dictionary<string, string> { ["Idempotency-Key"] = "mine" } });

        Assert.Matches($"^00-{activity.TraceId}-[0-9a-f]{{16}}-0. mine$", seen.Data);
    }
}
