using System.Runtime.InteropServices;

namespace Twinwire.Messaging;

/// <summary>Sets of peers by name. A name exists only while its set has a member.</summary>
internal sealed class PeerGroups
{
    private readonly Dictionary<string, PeerSet> _sets = [];

    public int Count => _sets.Count;

    public Peer[] this[string name] => _sets.GetValueOrDefault(name)?.Listed ?? [];

    public void Add(string name, Peer peer) =>
        (CollectionsMarshal.GetValueRefOrAddDefault(_sets, name, out _) ??= new()).Add(peer);

    public void Remove(string name, Peer peer)
    {
        if (_sets.TryGetValue(name, out var set))
        {
            set.Remove(peer);
            if (set.Count == 0)
            {
                _sets.Remove(name);
            }
        }
    }
}
