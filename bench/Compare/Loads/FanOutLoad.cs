using System.Diagnostics;

namespace Compare;

/// <summary>One call makes the server push to every socket. The next is sent when all of them have heard.</summary>
internal sealed class FanOutLoad : Load
{
    public const string Event = "announce";

    // A change must differ from those of earlier rounds, or a snapshot would rightly send nothing.
    private static int s_seq;

    private readonly SocketDialect _dialect;
    private readonly string _method;
    private readonly HashSet<Link> _heard = [];
    private byte[] _verified = [];
    private long _sentAt;
    private bool _replied;

    private FanOutLoad(ServerProcess server, SocketDialect dialect, string method)
        : base(server, dialect) => (_dialect, _method) = (dialect, method);

    /// <summary>The method is <see cref="Event"/>, or the name of a list.</summary>
    public static Sample Run(ServerProcess server, SocketDialect dialect, string method, int sockets, TimeSpan length)
    {
        using var load = new FanOutLoad(server, dialect, method);
        load.Open(sockets);
        load.RunFor(length / 10);
        return load.RunFor(length);
    }

    public override void Greeted(Link link)
    {
        if (_method == Event)
        {
            base.Greeted(link);
        }
        else
        {
            _dialect.Watch(link, _method, this);
        }
    }

    public override void Replied(Link link, int seq) => _replied = seq == s_seq;

    /// <summary>The first to arrive is decoded and checked. The others must have the same bytes.</summary>
    public override void Pushed(Link link, ReadOnlySpan<byte> push)
    {
        if (_heard.Count == 0)
        {
            var isRight = _method == Event
                ? _dialect.Decode<Note>(push) == Note.For(s_seq)
                : Board.Shows(_dialect.Decode<Row[]>(push), s_seq);
            _verified = isRight ? push.ToArray() : [];
        }

        Meter.Count(push.SequenceEqual(_verified) && _heard.Add(link)
            ? _sentAt
            : throw new InvalidDataException($"Push {s_seq} was wrong, or came twice."));
    }

    private Sample RunFor(TimeSpan length)
    {
        Meter.Start();
        do
        {
            _heard.Clear();
            (_replied, _sentAt) = (false, Stopwatch.GetTimestamp());
            _dialect.Call(Swarm.Links[0], _method, ++s_seq);
            Swarm.Links[0].Flush();
            Swarm.RunUntil(() => _replied && _heard.Count == Swarm.Links.Count);
        }
        while (Meter.Elapsed < length);

        return Meter.Stop();
    }
}
