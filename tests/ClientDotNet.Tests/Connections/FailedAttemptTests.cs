using System.Collections.Concurrent;
using Microsoft.AspNetCore.Builder;

namespace Twinwire.ClientDotNet.Tests.Connections;

public sealed class FailedAttemptTests
{
    [Fact]
    public async Task An_async_state_listener_is_awaited_and_its_exception_harms_nobody()
    {
        await using var site = await Site.StartAsync(_ => { });
        var client = await site.ConnectAsync();
        var (mayEnd, heard) = (Waiting.NewGate(), new ConcurrentQueue<string>());
        client.OnState(async state =>
        {
            heard.Enqueue($"{state}");
            await mayEnd.Task;
            heard.Enqueue("done");
            throw new InvalidOperationException("This would end the process, if the lambda were async void.");
        });

        await client.DisposeAsync();
        mayEnd.SetResult();

        await Wait.UntilAsync(() => heard.Count == 4);
        Assert.Equal(["Connected", "done", "Closed", "done"], heard);
    }

    [Fact]
    public async Task State_listeners_hear_why_each_first_attempt_fails_and_of_a_later_outage_once()
    {
        await using var site = await Site.StartAsync(_ => { });
        site.GoDown();
        var retries = 0;
        var client = site.Client(new() { Reconnect = Pipelines.Retry(int.MaxValue, _ => retries++) });
        var errors = client.HearErrors();

        Assert.All(await errors.UntilAsync(3), heard =>
            Assert.True(heard is (ConnectionState.Connecting, GatewayConnectionLostException), heard.ToString()));

        site.ComeUp();
        await client.ReachAsync(ConnectionState.Connected);
        var (later, before) = (client.HearErrors(), retries);
        site.GoDown();
        await Wait.UntilAsync(() => retries > before + 3);
        Assert.Equal(ConnectionState.Reconnecting, Assert.Single(await later.UntilAsync(1)).State);
    }

    [Fact]
    public async Task State_listeners_hear_of_a_token_callback_that_fails()
    {
        await using var server = await ScriptedServer.StartAsync();
        var client = server.Client(new() { Token = _ => throw new IOException("No vault.") });

        var (state, error) = (await client.HearErrors().UntilAsync(1))[0];

        Assert.Equal((ConnectionState.Connecting, "No vault."), (state, error.InnerException?.Message));
    }

    [Theory]
    [InlineData(false, 1)]
    [InlineData(true, 2)]
    public async Task A_handshake_refused_with_401_stops_the_client_as_a_refused_token_does(bool mints, int handshakes)
    {
        var (refusal, asked) = (401, 0);
        await using var site = await StartAsync(() => refusal);
        var client = site.Client(new() { Token = _ => new(mints && refusal != 0 ? $"t{++asked}" : null) });

        var (state, error) = (await client.HearErrors().UntilAsync(1))[0];

        var status = Assert.IsType<GatewayStatusException>(error);
        Assert.Equal((ConnectionState.Closed, 401, handshakes), (state, status.Status, site.SocketsOpened));
        Assert.Equal("Bearer", status.Headers["www-authenticate"]);
        refusal = 0;
        await client.ResetAsync();
        await client.ReachAsync(ConnectionState.Connected);
    }

    [Theory]
    [InlineData(403)]
    [InlineData(503)]
    public async Task Any_other_refusal_is_reported_and_tried_again(int status)
    {
        var refusal = status;
        await using var site = await StartAsync(() => refusal);
        var client = site.Client();

        Assert.All(await client.HearErrors().UntilAsync(3), heard =>
            Assert.Equal((ConnectionState.Connecting, status), (heard.State, ((GatewayStatusException)heard.Error).Status)));

        refusal = 0;
        await client.ReachAsync(ConnectionState.Connected);
    }

    private static Task<Site> StartAsync(Func<int> refuse) => Site.StartAsync(_ => { }, pipeline: app => app.Use((http, next) =>
    {
        if (refuse() is not 0 and var status)
        {
            (http.Response.StatusCode, http.Response.Headers.WWWAuthenticate) = (status, "Bearer");
            return Task.CompletedTask;
        }

        return next(http);
    }));
}
