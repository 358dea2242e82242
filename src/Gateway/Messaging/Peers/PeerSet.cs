namespace Twinwire.Messaging;

/// <summary>
/// A set that is sent to far more often than it changes, so it keeps a copy that can be walked without the lock.
/// </summary>
internal sealed class PeerSet
{
    private readonly HashSet<Peer> _peers = [];
    private Peer[]? _listed;

    public int Count => _peers.Count;

    public Peer[] Listed => _listed ??= [.. _peers];

    public void Add(Peer peer) => _listed = _peers.Add(peer) ? null : _listed;

    public void Remove(Peer peer) => _listed = _peers.Remove(peer) ? null : _listed;
}
