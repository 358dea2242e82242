namespace Twinwire;

/// <summary>
/// Connects the nodes of one application. Register one as a singleton; without one, a node keeps everything in its own memory.
/// It need not recover from anything: after any failure the gateway opens a new session and makes up for what was missed.
/// </summary>
public interface IBackplane
{
    /// <summary>Opens a session that listens to nothing yet.</summary>
    /// <param name="node">This node's id, which <see cref="IBackplaneSession.PublishAsync"/> reports to others.</param>
    /// <param name="receive">
    /// Takes messages one at a time, each sender's in the order of sending. It never blocks or throws.
    /// </param>
    /// <param name="cancellationToken">Gives up the attempt.</param>
    Task<IBackplaneSession> ConnectAsync(
        string node, Action<ReadOnlyMemory<byte>> receive, CancellationToken cancellationToken);
}

/// <summary>One unbroken connection to an <see cref="IBackplane"/>. Operations take effect in the order of their calls.</summary>
public interface IBackplaneSession : IAsyncDisposable
{
    /// <summary>Throws if the backplane cannot be reached, or if a message for this session may have been lost.</summary>
    Task CheckAsync();

    /// <summary>Completes once messages for these channels will reach this node.</summary>
    Task ListenAsync(IReadOnlyList<string> channels);

    /// <summary>Stops messages for a channel.</summary>
    Task UnlistenAsync(string channel);

    /// <summary>Delivers a message once to each other node that listens to any of the channels, and returns their ids.</summary>
    Task<IReadOnlyList<string>> PublishAsync(IReadOnlyList<string> channels, ReadOnlyMemory<byte> message);

    /// <summary>The value stored under a key, or null.</summary>
    Task<byte[]?> GetAsync(string key);

    /// <summary>Stores a value in one atomic step unless the key has one, which is then returned.</summary>
    Task<byte[]?> GetOrAddAsync(string key, ReadOnlyMemory<byte> value, TimeSpan lifetime);

    /// <summary>Stores a value in place of any other.</summary>
    Task PutAsync(string key, ReadOnlyMemory<byte> value, TimeSpan lifetime);

    /// <summary>Removes a key's value, if it has one.</summary>
    Task RemoveAsync(string key);
}
