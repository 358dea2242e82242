using System.Diagnostics;
using Twinwire;

namespace Chaos;

/// <param name="Port">The loopback port.</param>
/// <param name="RedisPort">Redis's loopback port, or 0 for a single node.</param>
/// <param name="Database">The SQLite file.</param>
/// <param name="Dedupe">False strips the idempotency keys, to show that the run then fails.</param>
/// <param name="Hasty">Whether to find dead links and nodes within seconds, so that a short run sees many.</param>
internal sealed record NodeSettings(int Port, int RedisPort, string Database, bool Dedupe = true, bool Hasty = true);

/// <param name="Totals">What the gateway holds.</param>
/// <param name="HeapBytes">Live managed memory after a full collection, apart from the pinned heap.</param>
/// <param name="PinnedBytes">The pinned heap: Kestrel's pool of socket buffers, which it gives back only over minutes.</param>
/// <param name="ResidentBytes">The process's working set.</param>
/// <param name="CpuSeconds">The process's processor time so far.</param>
internal sealed record NodeStatus(GatewayTotals Totals, long HeapBytes, long PinnedBytes, long ResidentBytes, double CpuSeconds);

internal sealed record Entry(string Name);

/// <summary>The application under test. It uses only the public API.</summary>
internal static class ChaosNode
{
    /// <summary>Small, so that a long run forgets keys while clients are still re-sending.</summary>
    public const int IdempotencyBytes = 1024 * 1024;

    public static async Task RunAsync(NodeSettings settings)
    {
        var builder = WebApplication.CreateSlimBuilder();
        builder.Logging.SetMinimumLevel(LogLevel.Error).AddSimpleConsole(console => console.SingleLine = true);
        builder.Services.AddHealthChecks();
        var gateway = builder.Services.AddGateway(options =>
        {
            (options.MaxIdempotencyBytes, options.SwaggerPath) = (IdempotencyBytes, null);
            if (settings.Hasty)
            {
                options.PingAfter = TimeSpan.FromSeconds(2);
                options.DeadAfter = TimeSpan.FromSeconds(6);
                options.NodeTimeout = TimeSpan.FromSeconds(4);
            }
        });
        if (settings.RedisPort != 0)
        {
            gateway.AddRedis($"127.0.0.1:{settings.RedisPort}");
        }

        var app = builder.Build();
        if (!settings.Dedupe)
        {
            app.Use((context, next) =>
            {
                context.Request.Headers.Remove("Idempotency-Key");
                return next(context);
            });
        }

        Map(app, new Ledger(settings.Database));

        // The driver holds this pipe, so a node cannot outlive it.
        new Thread(() => Environment.Exit(Console.In.ReadToEnd().Length)) { IsBackground = true }.Start();
        await app.RunAsync($"http://127.0.0.1:{settings.Port}");
    }

    private static void Map(WebApplication app, Ledger ledger)
    {
        app.MapHealthChecks("/health");
        app.MapGet("/status", (IGateway gateway) =>
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            var pinned = GC.GetGCMemoryInfo().GenerationInfo[^1];
            var pinnedBytes = pinned.SizeAfterBytes - pinned.FragmentationAfterBytes;
            var heapBytes = GC.GetTotalMemory(forceFullCollection: false) - pinnedBytes;
            using var self = Process.GetCurrentProcess();
            return new NodeStatus(gateway.Totals, heapBytes, pinnedBytes, self.WorkingSet64, self.TotalProcessorTime.TotalSeconds);
        });

        var api = app.MapGateway("/api");
        api.On("buckets/{bucket:int}").Get(ReadAsync).Post(WriteAsync).Snapshot();
        api.On("shared/{bucket:int}").Get(ReadAsync).Snapshot(live => live.Shared().DependsOn("buckets/{bucket}"));
        api.On("room").Post((GatewayConnection me) => me.JoinAsync("everyone"));
        api.On("online")
            .Get(async (IGateway gateway) => (await gateway.Room("everyone").ListAsync()).Count)
            .Snapshot(live => live.Shared().DependsOnRoom("everyone").MinInterval(TimeSpan.FromMilliseconds(500)));

        async Task<Bucket> ReadAsync(int bucket)
        {
            var value = ledger.Read(bucket);
            await Task.Delay(Random.Shared.Next(20));
            return value;
        }

        // The pause after the commit is where a fault hurts most: the write has happened, and nobody has been told.
        async Task<long> WriteAsync(int bucket, Entry entry, CancellationToken cancellation)
        {
            await Task.Delay(Random.Shared.Next(30), cancellation);
            var id = ledger.Insert(bucket, entry.Name);
            await Task.Delay(Random.Shared.Next(200), cancellation);
            return id;
        }
    }
}
