using System.Diagnostics;
using StackExchange.Redis;

namespace Twinwire.Redis;

internal sealed class RedisSession(ConnectionMultiplexer redis, string name, string node) : IBackplaneSession
{
    private const int KeysPerCommand = 500;

    // Sets expire, so that a channel which only dead nodes listened to does not stay for ever. Living ones renew theirs.
    private static readonly TimeSpan Lifetime = TimeSpan.FromHours(1);

    private readonly Lock _lock = new();
    private readonly HashSet<string> _channels = [];
    private readonly IDatabase _database = redis.GetDatabase();
    private readonly string _address = $"{node}/{Guid.NewGuid():N}";
    private long _renewed = Stopwatch.GetTimestamp();
    private volatile bool _broken;

    private string InboxPrefix => $"{name}:inbox:";

    private RedisKey Presence => $"{name}:session:{_address}";

    public async Task StartAsync(Action<ReadOnlyMemory<byte>> receive)
    {
        redis.ConnectionFailed += (_, _) => _broken = true;
        if (redis.GetServers().Any(server => server.IsConnected && server.ServerType == ServerType.Cluster))
        {
            throw new NotSupportedException(
                "Redis Cluster is not supported. Use one Redis, with replicas and Sentinel if you like.");
        }

        var inbox = await redis.GetSubscriber().SubscribeAsync(RedisChannel.Literal(InboxPrefix + _address));
        inbox.OnMessage(message => receive(message.Message));
        await _database.StringSetAsync(Presence, 1, Lifetime);
    }

    public async Task CheckAsync()
    {
        // The key is gone if Redis was emptied. The ping goes by the connection that messages come in on.
        var stillKnown = _database.KeyExpireAsync(Presence, Lifetime);
        await Task.WhenAll(stillKnown, redis.GetSubscriber().PingAsync());
        if (_broken || !await stillKnown)
        {
            throw new RedisException("The connection to Redis was interrupted, or Redis lost its data.");
        }

        if (Stopwatch.GetElapsedTime(_renewed) > Lifetime / 3)
        {
            _renewed = Stopwatch.GetTimestamp();
            await RenewAsync();
        }
    }

    public Task ListenAsync(IReadOnlyList<string> channels)
    {
        lock (_lock)
        {
            _channels.UnionWith(channels);
            RedisValue[] arguments = [_address, (long)Lifetime.TotalSeconds];
            return Task.WhenAll(
                channels.Chunk(KeysPerCommand).Select(chunk => RunAsync(RedisScripts.Listen, KeysOf(chunk), arguments)));
        }
    }

    public Task UnlistenAsync(string channel)
    {
        lock (_lock)
        {
            _channels.Remove(channel);
            return _database.SetRemoveAsync(KeysOf([channel])[0], _address);
        }
    }

    public async Task<IReadOnlyList<string>> PublishAsync(IReadOnlyList<string> channels, ReadOnlyMemory<byte> message)
    {
        var reached = (string[])(await RunAsync(RedisScripts.Publish, KeysOf(channels), [_address, InboxPrefix, message]))!;

        // An earlier session of this very node may linger for a moment.
        return [.. reached.Select(address => address.Split('/')[0]).Where(other => other != node).Distinct()];
    }

    public async Task<byte[]?> GetAsync(string key) => await _database.StringGetAsync($"{name}:{key}");

    public async Task<byte[]?> GetOrAddAsync(string key, ReadOnlyMemory<byte> value, TimeSpan lifetime) =>
        (byte[]?)await RunAsync(RedisScripts.GetOrAdd, [$"{name}:{key}"], [value, (long)lifetime.TotalMilliseconds]);

    public Task PutAsync(string key, ReadOnlyMemory<byte> value, TimeSpan lifetime) =>
        _database.StringSetAsync($"{name}:{key}", value, lifetime);

    public Task RemoveAsync(string key) => _database.KeyDeleteAsync($"{name}:{key}");

    public async ValueTask DisposeAsync()
    {
        await redis.CloseAsync(allowCommandsToComplete: false);
        await redis.DisposeAsync();
    }

    private Task RenewAsync()
    {
        lock (_lock)
        {
            return ListenAsync([.. _channels]);
        }
    }

    private RedisKey[] KeysOf(IEnumerable<string> channels) => [.. channels.Select(channel => (RedisKey)$"{name}:to:{channel}")];

    /// <summary>The text goes each time. With a cached script, the client's retry after a miss would reorder commands.</summary>
    private Task<RedisResult> RunAsync(string script, RedisKey[] keys, RedisValue[] arguments) =>
        _database.ScriptEvaluateAsync(script, keys, arguments, CommandFlags.NoScriptCache);
}
