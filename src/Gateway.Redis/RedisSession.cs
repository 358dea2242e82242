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
    private Queue<string> _unrenewed = new();
    private long _renewed = Stopwatch.GetTimestamp();
    private volatile bool _broken;

    private string InboxPrefix => $"{name}:inbox:";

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
    }

    public async Task CheckAsync()
    {
        // The ping goes by the connection that messages come in on.
        var missing = RenewSomeAsync();
        await Task.WhenAll(missing, redis.GetSubscriber().PingAsync());
        if (_broken || await missing > 0)
        {
            throw new RedisException("The connection to Redis was interrupted, or Redis lost or evicted keys.");
        }
    }

    public Task ListenAsync(IReadOnlyList<string> channels)
    {
        lock (_lock)
        {
            _channels.UnionWith(channels);
            return JoinAsync(channels);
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

    /// <summary>
    /// Renews the channels in turn, fast enough to get round well within their lifetime, and counts those that Redis had lost.
    /// </summary>
    private Task<int> RenewSomeAsync()
    {
        lock (_lock)
        {
            if (_unrenewed.Count == 0)
            {
                _unrenewed = new(_channels);
            }

            var share = Math.Max(KeysPerCommand, _channels.Count * (Stopwatch.GetElapsedTime(_renewed) / (Lifetime / 3)));
            _renewed = Stopwatch.GetTimestamp();
            var due = new List<string>();
            while (due.Count < share && _unrenewed.TryDequeue(out var channel))
            {
                if (_channels.Contains(channel))
                {
                    due.Add(channel);
                }
            }

            return JoinAsync(due);
        }
    }

    /// <summary>Every command is on its way when this returns, so the caller's lock keeps them in order with others.</summary>
    private async Task<int> JoinAsync(IEnumerable<string> channels)
    {
        RedisValue[] arguments = [_address, (long)Lifetime.TotalSeconds];
        var added = await Task.WhenAll(
            channels.Chunk(KeysPerCommand).Select(chunk => RunAsync(RedisScripts.Listen, KeysOf(chunk), arguments)));
        return added.Sum(count => (int)count);
    }

    private RedisKey[] KeysOf(IEnumerable<string> channels) => [.. channels.Select(channel => (RedisKey)$"{name}:to:{channel}")];

    /// <summary>The text goes each time. With a cached script, the client's retry after a miss would reorder commands.</summary>
    private Task<RedisResult> RunAsync(string script, RedisKey[] keys, RedisValue[] arguments) =>
        _database.ScriptEvaluateAsync(script, keys, arguments, CommandFlags.NoScriptCache);
}
