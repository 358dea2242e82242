using Twinwire.Support;

namespace Chaos;

/// <summary>
/// Measures what an idle client costs one node: a socket, a room and a shared subscription, with pings and re-checks.
/// </summary>
internal static class Capacity
{
    private static readonly TimeSpan Idle = TimeSpan.FromSeconds(60);

    public static async Task MeasureAsync(int count)
    {
        await using var deployment = await Deployment.CreateAsync(dedupe: true);
        using var node = new NodeProcess(deployment.Redis.Port, deployment.Database, hasty: false);
        await node.StartAsync();
        var url = new Uri($"http://127.0.0.1:{node.Port}/api");
        var sockets = new List<RawSocket>();
        try
        {
            // The first sockets pay for loading and compiling code, which is not a cost of each.
            await OpenAsync(sockets, url, 500);
            var before = await node.StatusAsync();
            await OpenAsync(sockets, url, count);
            var full = await node.StatusAsync();

            // Asking for the status collects garbage, so what that costs is measured too and taken off.
            var asked = await node.StatusAsync();
            await Task.Delay(Idle);
            var later = await node.StatusAsync();
            var cpu = later.CpuSeconds - asked.CpuSeconds - (asked.CpuSeconds - full.CpuSeconds);

            Console.WriteLine($"{later.Totals.Connections} sockets and {later.Totals.Subscriptions} subscriptions after {Idle}");
            Console.WriteLine($"Resident memory for each: {(later.ResidentBytes - before.ResidentBytes) / count} bytes");
            Console.WriteLine($"Of which managed objects: {(later.HeapBytes - before.HeapBytes) / count} bytes");
            Console.WriteLine($"CPU to connect each:      {(full.CpuSeconds - before.CpuSeconds) / count * 1e6:F0} µs");
            Console.WriteLine($"CPU while all are idle:   {cpu / Idle.TotalSeconds:P1} of a core");
        }
        finally
        {
            sockets.ForEach(socket => socket.Dispose());
        }
    }

    private static Task OpenAsync(List<RawSocket> sockets, Uri url, int count) =>
        Parallel.ForAsync(0, count, new ParallelOptions { MaxDegreeOfParallelism = 32 }, async (i, cancellation) =>
        {
            var socket = await RawSocket.ConnectAsync(url);
            lock (sockets)
            {
                sockets.Add(socket);
            }

            await socket.HelloAsync(null, "batch", "patch", "fetch");
            await socket.CallAsync("POST", "room");
            await socket.SubscribeAsync(1, "shared/1");

            // A socket answers pings only while it is reading.
            _ = socket.Socket.ReceiveAsync(new ArraySegment<byte>(new byte[16]), CancellationToken.None);
        });
}
