namespace Twinwire.ClientDotNet.Tests.Streams;

public sealed class ProgressTests
{
    [Theory]
    [InlineData(null, 500)]
    [InlineData(Wire.Http, 0)]
    public async Task A_call_waits_for_the_socket_and_sees_all_progress_in_order_before_its_result(Wire? use, int reports)
    {
        var runs = 0;
        await using var site = await Site.StartAsync(api => api.On("export").Get((GatewayConnection? me) =>
        {
            Interlocked.Increment(ref runs);
            Enumerable.Range(0, 500).ToList().ForEach(step => me?.ReportProgress(step));
            return Counter.Steady(7, 100_000);
        }));
        var steps = new List<int>();

        var response = await site.Client().FetchAsync<Counter, int>("export", null, Note, new() { Use = use });

        Assert.Equal(Enumerable.Range(0, reports), steps);
        Assert.Equal((7, 1), (response.Data.Value, runs));

        void Note(int step)
        {
            steps.Add(step);
            _ = step == 3 ? throw new InvalidOperationException("This harms nobody.") : step;
        }
    }

    [Fact]
    public async Task An_async_listener_has_finished_with_each_report_before_the_next_and_the_result()
    {
        await using var site = await Site.StartAsync(api => api.On("export")
            .Get((GatewayConnection me) => Enumerable.Range(0, 50).ToList().ForEach(step => me.ReportProgress(step))));
        var steps = new List<int>();

        await site.Client().FetchAsync<object, int>("export", null, async step =>
        {
            steps.Add(step);
            await Task.Yield();
            steps.Add(step);
        });

        Assert.Equal(Enumerable.Range(0, 100).Select(each => each / 2), steps);
    }

    [Fact]
    public async Task Each_progress_message_restarts_the_timeout_and_silence_cancels_the_call()
    {
        await using var server = await ScriptedServer.StartAsync();
        var (clock, timeout) = (new Clock(), TimeSpan.FromSeconds(2));
        var (client, peer) = await server.ConnectAsync(new() { TimeProvider = clock });
        var steps = new List<int>();
        var call = client.FetchAsync<int, int>("export", "all", steps.Add, new() { Timeout = timeout });
        var request = await peer.ReceiveAsync("POST");

        for (var step = 0; step < 3; step++)
        {
            await clock.PassAsync(timeout, by: timeout * 0.75);
            await peer.InterimAsync(request, "progress", step);
        }

        await clock.PassAsync(timeout);

        await Assert.ThrowsAsync<GatewayTimeoutException>(call.InTime);
        Assert.Equal([0, 1, 2], steps);
        await peer.ReceiveAsync("cancel");
    }

    [Fact]
    public async Task A_call_that_has_shown_progress_is_not_repeated_after_a_401()
    {
        await using var server = await ScriptedServer.StartAsync();
        var asked = 0;
        var (client, peer) = await server.ConnectAsync(new() { Token = _ => new($"t{++asked}") });

        var call = client.FetchAsync<int, int>("export", "all", _ => { });
        var request = await peer.ReceiveAsync("POST");
        await peer.InterimAsync(request, "progress", 1);
        await peer.ReplyAsync(request, 401);

        Assert.Equal(401, (await Assert.ThrowsAsync<GatewayStatusException>(call.InTime)).Status);
    }
}
