namespace Twinwire.Redis.Tests.Faults;

public sealed class ResendTests : Cluster
{
    protected override TimeSpan NodeTimeout => ShortTimeout;

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task In_an_outage_only_the_first_node_can_tell_and_afterwards_any_can(bool arrived)
    {
        var client = await A.ConnectAsync();
        await A.CutOffAsync();
        if (arrived)
        {
            await client.WriteAsync("counters/a", "k");
            Assert.Equal(new(202, "1", "replayed"), await A.PostAsync("counters/a", "k", client.Mark));
        }

        Assert.Equal(Answer.Unknown, await B.PostAsync("counters/a", "k", client.Mark));
        await A.RestoreAsync();
        await ReachesAsync(B, client);

        Assert.Equal(new(202, "1", arrived ? "replayed" : "ran"), await B.PostAsync("counters/a", "k", client.Mark));
    }

    [Fact]
    public async Task When_Redis_has_forgotten_a_write_its_node_has_not()
    {
        var client = await A.ConnectAsync();
        await client.WriteAsync("counters/a", "socket");
        await A.PostAsync("counters/b", "http");

        await Redis.RestartAsync();
        await ReachesAsync(B, client);

        Assert.Equal(new(202, "1", "replayed"), await B.PostAsync("counters/a", "socket", client.Mark));
        Assert.Equal(Answer.Unknown, await B.PostAsync("counters/b", "http", "http"));
        Assert.Equal((1, 1), (Store["a"], Store["b"]));
    }

    [Fact]
    public async Task When_its_node_is_gone_a_finished_write_is_replayed_and_an_unseen_one_is_unknown()
    {
        var client = await A.ConnectAsync();
        await client.WriteAsync("counters/a", "done");

        await A.DisposeAsync();

        Assert.Equal(new(202, "1", "replayed"), await B.PostAsync("counters/a", "done", client.Mark));
        Assert.Equal(Answer.Unknown, await B.PostAsync("counters/a", "unseen", client.Mark));
    }

    [Fact]
    public async Task A_first_attempt_that_arrives_in_an_outage_does_not_run_after_its_resend()
    {
        var client = await A.ConnectAsync();
        Assert.Equal(new(202, "1", "ran"), await B.PostAsync("counters/a", "k", client.Mark));

        await A.CutOffAsync();

        Assert.Equal("outcome_unknown", (await client.WriteAsync("counters/a", "k")).Problem());
        Assert.Equal(1, Store["a"]);
    }

    [Fact]
    public async Task A_repeat_that_waits_is_answered_although_the_running_node_was_cut_off_meanwhile()
    {
        var patient = await AddNodeAsync(options: gateway => gateway.NodeTimeout = TimeSpan.FromHours(1));
        var first = A.PostAsync("slow/a", "k");
        await Wait.UntilAsync(() => Store["a"] == 1);
        var repeat = patient.PostAsync("slow/a", "k");
        await patient.PostAsync("counters/b", "other");

        await A.CutOffAsync();
        Store.Release.SetResult();
        await first;
        await A.RestoreAsync();

        // Which of them depends on whether its question was out before the cut.
        Assert.Contains(await repeat, new[] { new(200, "1", "replayed"), Answer.Unknown });
        Assert.Equal(1, Store["a"]);
    }
}
