using System.Collections.Concurrent;

namespace Twinwire.Messaging;

/// <summary>One client as messaging sees it. The <see cref="PeerDirectory"/> changes its identity, standing and rooms.</summary>
internal sealed class Peer(MessagingServices services, IPeerLink link, Handshake handshake, PeerIdentity identity)
{
    private EventQueue? _events;
    private PendingClientCalls? _calls;
    private ConcurrentDictionary<Type, object>? _data;

    public MessagingServices Services => services;

    public IPeerLink Link => link;

    public Handshake Handshake => handshake;

    public PeerIdentity Identity { get; set; } = identity;

    public PeerStanding Standing { get; set; }

    /// <summary>Its place in the order of arrival.</summary>
    public long Number { get; set; }

    /// <summary>Each room's membership, or null before the first. Only for use under the directory's lock.</summary>
    public Dictionary<string, Membership>? Rooms { get; set; }

    public IReadOnlyList<KeyValuePair<string, string>>? Parameters { get; set; }

    // Made on first use, because most sockets are idle and never need them.
    public EventQueue Events => _events ?? LazyInitializer.EnsureInitialized(ref _events, () => new(link));

    public PendingClientCalls Calls => _calls ?? LazyInitializer.EnsureInitialized(ref _calls, () => new(this));

    public ConcurrentDictionary<Type, object> Data => LazyInitializer.EnsureInitialized(ref _data, () => new(1, 1));

    public bool HasExpired => Identity.Expires is { } expires && expires <= services.Time.GetUtcNow();

    /// <summary>Whether it has no valid sign-in, on a server that demands one.</summary>
    public bool OwesSignIn => services.Options.AuthenticateWithin is not null && (Identity.User is null || HasExpired);

    /// <summary>Whether what is meant for its user and its rooms may reach it.</summary>
    public bool IsEntitled => !HasExpired && !OwesSignIn;

    /// <summary>Takes it out of every audience, and fails the calls that wait for it.</summary>
    public void Depart()
    {
        services.Directory.Remove(this);
        Interlocked.MemoryBarrier();
        _calls?.FailAll();
    }
}
