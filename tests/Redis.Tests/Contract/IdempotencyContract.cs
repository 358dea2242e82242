namespace Twinwire.Redis.Tests.Contract;

public sealed class IdempotencyInMemory() : IdempotencyContract(onRedis: false);

public sealed class IdempotencyOnRedis() : IdempotencyContract(onRedis: true);

public abstract class IdempotencyContract(bool onRedis) : Cluster(onRedis)
{
    [Fact]
    public async Task A_repeat_is_replayed_to_its_own_user_and_request_only()
    {
        Assert.Equal(new(202, "1"), await A.PostAsync("counters/a", "k", user: "ann"));

        var replay = await (await B.ConnectAsync("ann")).WriteAsync("counters/a", "k");
        Assert.Equal((202, "1", "/receipts/a"), (replay.Status(), replay.Body(), (string?)replay["headers"]!["location"]));
        Assert.Equal(new(202, "1", "replayed"), await B.PostAsync("counters/a", "k", "http", "ann"));
        Assert.Equal(new(422, "idempotency_key_reused"), await B.PostAsync("counters/b", "k", user: "ann"));
        Assert.Equal(new(202, "2"), await B.PostAsync("counters/a", "k", user: "bob"));
    }

    [Fact]
    public async Task Repeats_wait_for_a_write_whose_socket_was_dropped()
    {
        var client = await A.ConnectAsync();
        await client.StartWriteAsync("slow/a", "k");
        await Wait.UntilAsync(() => Store["a"] == 1);
        client.Socket.Dispose();

        Task<Answer>[] repeats = [B.PostAsync("slow/a", "k", client.Mark), B.PostAsync("slow/a", "k")];
        await B.PostAsync("counters/b", "other");
        Assert.DoesNotContain(repeats, repeat => repeat.IsCompleted);
        Store.Release.SetResult();

        Assert.All(await Task.WhenAll(repeats), answer => Assert.Equal(new(200, "1", "replayed"), answer));
    }

    [Fact]
    public async Task A_resend_runs_if_its_first_attempt_has_not_arrived_and_that_then_does_not()
    {
        var client = await A.ConnectAsync();

        Assert.Equal(new(202, "1", "ran"), await B.PostAsync("counters/a", "k", client.Mark));

        Assert.Equal("1", (await client.WriteAsync("counters/a", "k")).Body());
        Assert.Equal(new(202, "1", "replayed"), await A.PostAsync("counters/a", "k", client.Mark));
    }

    [Fact]
    public async Task A_first_attempt_with_other_credentials_than_its_resend_does_not_run_too()
    {
        var client = await A.ConnectAsync();

        Assert.Equal(new(202, "1", "ran"), await B.PostAsync("counters/a", "k", client.Mark, "ann"));

        Assert.Equal("outcome_unknown", (await client.WriteAsync("counters/a", "k")).Problem());
    }

    [Fact]
    public async Task Attempts_that_race_everywhere_run_once()
    {
        var client = await A.ConnectAsync();
        for (var round = 1; round <= 50; round++)
        {
            var key = $"{round}";
            var resends = Task.WhenAll(new[] { A, B, B }.Select(node => node.PostAsync("counters/a", key, client.Mark)));
            Assert.Equal(key, (await client.WriteAsync("counters/a", key)).Body());
            Assert.All(await resends, answer => Assert.Equal(key, answer.Body));

            var repeats = await Task.WhenAll(new[] { A, B, A, B }.Select(node => node.PostAsync("counters/b", $"b{key}")));
            Assert.All(repeats, answer => Assert.Equal(key, answer.Body));
        }

        Assert.Equal((50, 50), (Store["a"], Store["b"]));
    }
}
