using System.Diagnostics;
using System.Net;

namespace Compare;

/// <summary>
/// Many connections on one thread. <c>ClientWebSocket</c> costs more for each message than the servers do, so with it the
/// driver would be measuring itself.
/// </summary>
internal sealed class Swarm(IPEndPoint server, Dialect dialect, Load load) : IDisposable
{
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly int _poll = Linux.CreatePoll();
    private readonly List<Link> _links = [];
    private readonly byte[] _scratch = new byte[256 * 1024];
    private readonly int[] _events = new int[1024];

    public IReadOnlyList<Link> Links => _links;

    public long BytesReceived { get; private set; }

    public void Open()
    {
        var link = new Link(_links.Count, server);
        _links.Add(link);
        Linux.Watch(_poll, link.Handle, link.Number);
        dialect.Open(link, load);
        link.Flush();
    }

    public void RunUntil(Func<bool> done)
    {
        var lastHeard = Stopwatch.GetTimestamp();
        var progress = load.Progress;
        while (!done())
        {
            foreach (var number in Linux.Wait(_poll, _events, 100))
            {
                BytesReceived += _links[number].Receive(_scratch, dialect, load);
                _links[number].Flush();
            }

            if (progress != load.Progress)
            {
                (progress, lastHeard) = (load.Progress, Stopwatch.GetTimestamp());
            }
            else if (Stopwatch.GetElapsedTime(lastHeard) > Patience)
            {
                throw new TimeoutException("The server has stopped answering.");
            }
        }
    }

    public void Dispose()
    {
        _links.ForEach(link => link.Dispose());
        Linux.ClosePoll(_poll);
    }
}
