using StackExchange.Redis;

namespace Twinwire.Redis;

/// <summary>
/// Each session has a connection of its own that is never mended. A client that reconnected by itself would hide the moment
/// in which messages were lost, and send commands late that the gateway has long given up on.
/// </summary>
internal sealed class RedisBackplane(ConfigurationOptions configuration, string name) : IBackplane
{
    private const int SubscribeAttempts = 3;

    public async Task<IBackplaneSession> ConnectAsync(
        string node, Action<ReadOnlyMemory<byte>> receive, CancellationToken cancellationToken)
    {
        var own = configuration.Clone();
        own.AbortOnConnectFail = true;
        own.ConnectRetry = 1;
        own.BacklogPolicy = BacklogPolicy.FailFast;
        own.ClientName ??= $"{name}-{node}";

        // The gateway's scripts name channels, and the client would not add its prefix to those.
        own.ChannelPrefix = default;

        var opening = OpenAsync(attempt: 1);
        try
        {
            return await opening.WaitAsync(cancellationToken);
        }
        catch (OperationCanceledException)
        {
            _ = opening.ContinueWith(
                late => late.Result.DisposeAsync().AsTask(),
                CancellationToken.None,
                TaskContinuationOptions.OnlyOnRanToCompletion,
                TaskScheduler.Default);
            throw;
        }

        async Task<IBackplaneSession> OpenAsync(int attempt)
        {
            var session = new RedisSession(await ConnectionMultiplexer.ConnectAsync(own), name, node);
            try
            {
                await session.StartAsync(receive);
                return session;
            }
            catch (RedisConnectionException) when (attempt < SubscribeAttempts)
            {
                // On a busy machine the client now and then reports a connection just before it can subscribe on it, and the
                // node would begin with an outage. A failed subscription stays registered, so the connection is replaced.
                await session.DisposeAsync();
                return await OpenAsync(attempt + 1);
            }
            catch
            {
                await session.DisposeAsync();
                throw;
            }
        }
    }
}
