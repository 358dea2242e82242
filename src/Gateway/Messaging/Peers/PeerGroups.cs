using System.Runtime.InteropServices;
using Twinwire.Backplane;

namespace Twinwire.Messaging;

/// <summary>Sets of peers by name. A name exists, and other nodes send here for it, only while its set has a member.</summary>
internal sealed class PeerGroups(SelectionKind kind, BackplaneLink link)
{
    private readonly Dictionary<string, PeerSet> _sets = [];

    public int Count => _sets.Count;

    public Peer[] this[string name] => _sets.GetValueOrDefault(name)?.Listed ?? [];

    public void Add(string name, Peer peer)
    {
        (CollectionsMarshal.GetValueRefOrAddDefault(_sets, name, out var existed) ??= new()).Add(peer);
        if (!existed)
        {
            link.Listen(Selection.ChannelOf(kind, name));
        }
    }

    public void Remove(string name, Peer peer)
    {
        if (_sets.TryGetValue(name, out var set))
        {
            set.Remove(peer);
            if (set.Count == 0)
            {
                _sets.Remove(name);
                link.Unlisten(Selection.ChannelOf(kind, name));
            }
        }
    }
}
