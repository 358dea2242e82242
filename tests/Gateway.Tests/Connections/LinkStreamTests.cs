using Twinwire.Connections;

namespace Twinwire.Tests.Connections;

public sealed class LinkStreamTests
{
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(10);

    private readonly FakeTimeProvider _time = new();

    [Fact]
    public async Task A_write_that_only_waited_behind_a_ping_is_no_sign_of_life()
    {
        var (liveness, network) = (new Liveness(_time.GetTimestamp()), new Network());
        await using var stream = new LinkStream(network, liveness, _time);
        Task? behind = null;
        network.OnWrite = () =>
        {
            behind ??= stream.WriteAsync(new byte[1]).AsTask();
            return Task.CompletedTask;
        };
        _time.Advance(Pause);

        stream.Ping();
        await behind!.InTime();

        Assert.Equal((Pause, TimeSpan.Zero), liveness.Measure(_time));
    }

    [Fact]
    public async Task A_write_that_waits_for_the_network_is_a_stall_and_then_a_sign_of_life()
    {
        var (liveness, room) = (new Liveness(_time.GetTimestamp()), new TaskCompletionSource());
        await using var stream = new LinkStream(new Network { OnWrite = () => room.Task }, liveness, _time);

        var writing = stream.WriteAsync(new byte[1]).AsTask();
        _time.Advance(Pause);
        Assert.Equal((Pause, Pause), liveness.Measure(_time));

        room.SetResult();
        await writing.InTime();
        Assert.Equal((TimeSpan.Zero, TimeSpan.Zero), liveness.Measure(_time));
    }

    private sealed class Network : MemoryStream
    {
        public Func<Task>? OnWrite { get; set; }

        public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
            new(OnWrite!());
    }
}
