using System.Diagnostics;

namespace Compare;

/// <summary>
/// The resident memory that sockets add to a fresh server, once each has greeted, made one call and fallen silent. The kernel's
/// own is not counted.
/// </summary>
internal sealed class IdleLoad : Load
{
    private readonly Dialect _dialect;

    private IdleLoad(ServerProcess server, Dialect dialect)
        : base(server, dialect) => _dialect = dialect;

    public static Sample Run(ServerKind kind, Dialect dialect, int sockets)
    {
        using var server = new ServerProcess(kind);
        using var load = new IdleLoad(server, dialect);

        // The first sockets pay for loading and compiling code, which is not a cost of each.
        load.Open(sockets / 10);
        load.CallOnEach();
        var before = server.MeasureMemory();
        load.Open(sockets);
        load.CallOnEach();
        var after = server.MeasureMemory();

        // A socket that had been dropped would have looked cheap.
        load.CallOnEach();
        return new Sample((after - before) / 1000.0 / sockets);
    }

    public override void Replied(Link link, int seq) => Meter.Count(Stopwatch.GetTimestamp());

    /// <summary>A few at a time, because a burst would leave the server's buffer pools large.</summary>
    private void CallOnEach()
    {
        foreach (var links in Swarm.Links.Chunk(AtOnce))
        {
            var expected = Meter.Total + links.Length;
            foreach (var link in links)
            {
                _dialect.Call(link, "echo", 1);
                link.Flush();
            }

            Swarm.RunUntil(() => Meter.Total == expected);
        }
    }
}
