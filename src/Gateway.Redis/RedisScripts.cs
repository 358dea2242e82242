namespace Twinwire.Redis;

/// <summary>
/// A gateway channel is a Redis set of the sessions that listen to it, and each session subscribes to one inbox. Plain pub/sub
/// would deliver a message once for each matching channel, and the client keeps no order between channels.
/// </summary>
internal static class RedisScripts
{
    /// <summary>
    /// KEYS: the channels. ARGV: the session, and the sets' lifetime in seconds. Returns how many did not have the session.
    /// </summary>
    public const string Listen = """
        local added = 0
        for _, key in ipairs(KEYS) do
          added = added + redis.call('SADD', key, ARGV[1])
          redis.call('EXPIRE', key, ARGV[2])
        end
        return added
        """;

    /// <summary>
    /// KEYS: the channels. ARGV: the sender, the inboxes' prefix, and the message. Dead sessions go as they are met.
    /// </summary>
    public const string Publish = """
        local reached = {}
        for _, session in ipairs(redis.call('SUNION', unpack(KEYS))) do
          if session ~= ARGV[1] then
            if redis.call('PUBLISH', ARGV[2] .. session, ARGV[3]) > 0 then
              reached[#reached + 1] = session
            else
              for _, key in ipairs(KEYS) do redis.call('SREM', key, session) end
            end
          end
        end
        return reached
        """;

    /// <summary>KEYS: the key. ARGV: the value, and its lifetime in milliseconds.</summary>
    public const string GetOrAdd = """
        local existing = redis.call('GET', KEYS[1])
        if not existing then redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2]) end
        return existing
        """;
}
