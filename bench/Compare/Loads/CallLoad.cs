using System.Diagnostics;

namespace Compare;

/// <summary>Echo calls. Each reply is followed at once by a new call on its connection.</summary>
internal sealed class CallLoad : Load
{
    private readonly Dialect _dialect;
    private readonly Dictionary<int, (Link Link, long SentAt)> _waiting = [];
    private int _seq;

    private CallLoad(ServerProcess server, Dialect dialect)
        : base(server, dialect) => _dialect = dialect;

    public static Sample Run(ServerProcess server, Dialect dialect, int sockets, int inFlight, TimeSpan length)
    {
        using var load = new CallLoad(server, dialect);
        return load.Run(sockets, inFlight, length);
    }

    public override void Replied(Link link, int seq)
    {
        Meter.Count(_waiting.Remove(seq, out var call) && call.Link == link
            ? call.SentAt
            : throw new InvalidDataException($"The reply to call {seq} came twice, or to another connection."));
        Call(link);
    }

    private Sample Run(int sockets, int inFlight, TimeSpan length)
    {
        Open(sockets);
        foreach (var link in Swarm.Links)
        {
            for (var i = 0; i < inFlight; i++)
            {
                Call(link);
            }

            link.Flush();
        }

        RunFor(length / 10);
        return RunFor(length);
    }

    /// <summary>Also lasts until the calls that were waiting have been answered, so that a lost one cannot go unseen.</summary>
    private Sample RunFor(TimeSpan length)
    {
        var waiting = _waiting.Keys.ToList();
        Meter.Start();
        Swarm.RunUntil(() => Meter.Elapsed >= length);
        Swarm.RunUntil(() => !waiting.Exists(_waiting.ContainsKey) || Meter.Elapsed > length + Swarm.Patience);
        return waiting.Exists(_waiting.ContainsKey) ? throw new TimeoutException("A call was never answered.") : Meter.Stop();
    }

    private void Call(Link link)
    {
        _waiting.Add(++_seq, (link, Stopwatch.GetTimestamp()));
        _dialect.Call(link, "echo", _seq);
    }
}
