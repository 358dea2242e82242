using Microsoft.Extensions.DependencyInjection;
using StackExchange.Redis;
using Twinwire.Redis;

namespace Twinwire;

/// <summary>Connects a gateway's nodes through Redis.</summary>
public static class RedisExtensions
{
    /// <summary>Makes triggers, events, rooms, calls to clients and idempotency keys cross nodes.</summary>
    /// <param name="gateway">The gateway.</param>
    /// <param name="configuration">A StackExchange.Redis configuration, such as <c>127.0.0.1:6379</c>.</param>
    /// <param name="name">The prefix of all keys and channels. Applications that share a Redis each need their own.</param>
    public static GatewayBuilder AddRedis(this GatewayBuilder gateway, string configuration, string name = "twinwire")
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(configuration);
        return gateway.AddRedis(ConfigurationOptions.Parse(configuration), name);
    }

    /// <inheritdoc cref="AddRedis(GatewayBuilder, string, string)"/>
    public static GatewayBuilder AddRedis(
        this GatewayBuilder gateway, ConfigurationOptions configuration, string name = "twinwire")
    {
        ArgumentNullException.ThrowIfNull(gateway);
        ArgumentNullException.ThrowIfNull(configuration);
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        if (configuration.EndPoints.Count == 0)
        {
            throw new ArgumentException(
                "The Redis configuration names no server. Give one, as in 127.0.0.1:6379.", nameof(configuration));
        }

        gateway.Services.AddSingleton<IBackplane>(new RedisBackplane(configuration, name));
        return gateway;
    }
}
