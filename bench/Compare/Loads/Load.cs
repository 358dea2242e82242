namespace Compare;

/// <summary>One round of one kind of work. The dialect tells it what arrives.</summary>
internal abstract class Load : IDisposable
{
    // Well within every server's queue of connections to accept.
    protected const int AtOnce = 100;

    private int _ready;

    protected Load(ServerProcess server, Dialect dialect)
    {
        Server = server;
        Swarm = new Swarm(server.Address, dialect, this);
        Meter = new Meter(() => server.Cpu, () => Swarm.BytesReceived);
    }

    /// <summary>Grows while the work gets on. Heartbeats do not count.</summary>
    public long Progress => _ready + Meter.Total;

    protected ServerProcess Server { get; }

    protected Swarm Swarm { get; }

    protected Meter Meter { get; }

    public virtual void Greeted(Link link) => _ready++;

    public void Watching() => _ready++;

    public virtual void Replied(Link link, int seq) => throw new InvalidDataException("A reply came to no call.");

    public virtual void Pushed(Link link, ReadOnlySpan<byte> push) => throw new InvalidDataException("An unasked push came.");

    public void Dispose()
    {
        Swarm.Dispose();
        Server.WaitUntilQuiet();
    }

    protected void Open(int count)
    {
        for (var i = 0; i < count; i++)
        {
            Swarm.Open();
            Swarm.RunUntil(() => Swarm.Links.Count - _ready < AtOnce);
        }

        Swarm.RunUntil(() => Swarm.Links.Count == _ready);
    }
}
