using Twinwire.Diagnostics;
using Twinwire.Options;

namespace Twinwire.Backplane;

/// <summary>What a node tells the others at each heartbeat.</summary>
/// <param name="Outages">How often it has been cut off. It served writes meanwhile, whose triggers nobody heard.</param>
/// <param name="Leaving">Whether it is stopping in good order, with nothing left unsaid.</param>
internal sealed record NodeBeat(int Outages, bool Leaving = false);

/// <summary>Follows the other nodes by their heartbeats, to tell when this one may have missed something.</summary>
internal sealed class NodeRoster(IOptions<GatewayOptions> options, TimeProvider time, ILogger<NodeRoster> logger)
{
    // A silent node may only be cut off: it can go on writing, and die before it is heard again. So the alarm is repeated.
    private static readonly TimeSpan LongestDoubt = TimeSpan.FromHours(1);

    private readonly Lock _lock = new();
    private readonly Dictionary<string, Entry> _nodes = [];

    /// <summary>
    /// Raised when triggers or changes in presence may have been missed. Everything watched must be read again.
    /// </summary>
    public event Action? Gap;

    /// <summary>Raised when a node has stopped, fallen silent or been cut off, so that its answers will not come.</summary>
    public event Action<string>? NodeLost;

    private TimeSpan Timeout => options.Value.NodeTimeout;

    public bool IsSilent(string node)
    {
        lock (_lock)
        {
            return _nodes.GetValueOrDefault(node)?.Alarms > 0;
        }
    }

    public void ReportGap() => Gap?.Invoke();

    /// <summary>Returns whether the node is new here or has been away, and so may not know of this one.</summary>
    public bool Heard(string node, NodeBeat beat)
    {
        Entry? before;
        lock (_lock)
        {
            _nodes.Remove(node, out before);
            if (!beat.Leaving)
            {
                _nodes[node] = new Entry(beat.Outages) { Heard = time.GetTimestamp() };
            }
        }

        // An outage can be too short to be noticed as silence, and still have taken questions and answers with it.
        var wasCutOff = beat.Outages != (before?.Outages ?? 0);
        if (beat.Leaving || (wasCutOff && before is not null))
        {
            NodeLost?.Invoke(node);
        }

        if (wasCutOff || before?.Alarms > 0)
        {
            ReportGap();
        }

        return (before is null || wasCutOff) && !beat.Leaving;
    }

    /// <summary>A node that was expected to answer is watched from now on, even if no heartbeat of it has come yet.</summary>
    public void Expect(string node)
    {
        lock (_lock)
        {
            _nodes.TryAdd(node, new Entry(0) { Heard = time.GetTimestamp() });
        }
    }

    /// <summary>After an outage of this node's own, in which the silence of the others meant nothing.</summary>
    public void Pardon()
    {
        lock (_lock)
        {
            foreach (var entry in _nodes.Values.Where(entry => entry.Alarms == 0))
            {
                entry.Heard = time.GetTimestamp();
            }
        }
    }

    public void CheckSilence()
    {
        var overdue = new List<(string Node, bool IsFirst)>();
        lock (_lock)
        {
            foreach (var (node, entry) in _nodes)
            {
                var silence = time.GetElapsedTime(entry.Heard);
                if (silence >= Timeout * Math.Pow(2, entry.Alarms))
                {
                    overdue.Add((node, ++entry.Alarms == 1));
                    if (silence >= Durations.Max(LongestDoubt, Timeout))
                    {
                        _nodes.Remove(node);
                    }
                }
            }
        }

        foreach (var (node, _) in overdue.Where(each => each.IsFirst))
        {
            logger.NodeSilent(node);
            NodeLost?.Invoke(node);
        }

        if (overdue.Count > 0)
        {
            ReportGap();
        }
    }

    private sealed class Entry(int outages)
    {
        public int Outages => outages;

        public long Heard { get; set; }

        public int Alarms { get; set; }
    }
}
