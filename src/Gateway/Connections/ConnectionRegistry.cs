using System.Collections.Concurrent;
using System.Net.WebSockets;
using Microsoft.Extensions.Hosting;
using Twinwire.Diagnostics;
using Twinwire.Options;

namespace Twinwire.Connections;

/// <summary>The open sockets of this server. One timer serves them all, and they are told when the server stops.</summary>
internal sealed class ConnectionRegistry : IHostedService, IDisposable
{
    private readonly ConcurrentDictionary<string, Connection> _connections = new();
    private readonly TaskCompletionSource _emptied = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly CancellationToken _stopping;
    private readonly CancellationTokenRegistration _onStopping;
    private readonly ITimer _timer;
    private readonly int _maxConnections;
    private readonly TimeSpan _drainTime;
    private int _reserved;
    private bool _checking;

    public ConnectionRegistry(
        IOptions<GatewayOptions> options,
        IOptions<HostOptions> host,
        IHostApplicationLifetime lifetime,
        GatewayMetrics metrics,
        TimeProvider time)
    {
        const int ChecksPerPing = 5;
        var period =
            Durations.Max(Durations.Min(options.Value.PingAfter / ChecksPerPing, TimeSpan.FromSeconds(1)), Durations.Shortest);
        _timer = time.CreateTimer(_ => CheckAll(), null, period, period);
        _maxConnections = options.Value.MaxConnections;
        _drainTime = DrainTime(options.Value.DeadAfter, host.Value.ShutdownTimeout);
        _stopping = lifetime.ApplicationStopping;
        _onStopping = _stopping.UnsafeRegister(_ => All.ToList().ForEach(SayGoodbye), null);
        metrics.ObserveConnections(
            () => _connections.Count,
            () => All.Sum(each => (long)each.Outbox.Count),
            () => All.Sum(each => each.Outbox.Budget.Held));
    }

    public IEnumerable<Connection> All => _connections.Select(pair => pair.Value);

    /// <summary>
    /// Claims a place before the handshake does any work. Whoever gets one calls <see cref="ReleaseAfterAsync"/> in the end.
    /// </summary>
    public bool TryReserve()
    {
        if (Interlocked.Increment(ref _reserved) <= _maxConnections)
        {
            return true;
        }

        Release();
        return false;
    }

    public async Task ReleaseAfterAsync(Task work)
    {
        await work;
        Release();
    }

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>The web server waits for open sockets, but knows nothing of writes whose socket has gone.</summary>
    public async Task StopAsync(CancellationToken cancellationToken)
    {
        if (Volatile.Read(ref _reserved) > 0)
        {
            await _emptied.Task.WaitAsync(cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    public void Add(Connection connection)
    {
        _connections[connection.Id] = connection;
        if (_stopping.IsCancellationRequested)
        {
            SayGoodbye(connection);
        }
    }

    public void Remove(Connection connection) => _connections.TryRemove(connection.Id, out _);

    public void Dispose()
    {
        _timer.Dispose();
        _onStopping.Dispose();
    }

    /// <summary>The host cuts sockets off when its time is up, so the goodbye must leave before then.</summary>
    private static TimeSpan DrainTime(TimeSpan deadAfter, TimeSpan shutdownTimeout) =>
        shutdownTimeout < TimeSpan.Zero ? deadAfter : Durations.Min(deadAfter, shutdownTimeout * 0.9);

    private void SayGoodbye(Connection connection) =>
        connection.Retire((int)WebSocketCloseStatus.EndpointUnavailable, "The server is stopping.", _drainTime);

    private void Release()
    {
        if (Interlocked.Decrement(ref _reserved) == 0 && _stopping.IsCancellationRequested)
        {
            _emptied.TrySetResult();
        }
    }

    private void CheckAll()
    {
        if (Interlocked.Exchange(ref _checking, true))
        {
            return;
        }

        try
        {
            foreach (var connection in All)
            {
                connection.Heartbeat.Check();
            }
        }
        finally
        {
            Volatile.Write(ref _checking, false);
        }
    }
}
