using System.Diagnostics;
using System.Net.Http.Json;
using Twinwire;

namespace Compare;

/// <summary>
/// Kills the server under real .NET clients that watch the shared list, and starts it again with another list. The time runs
/// from the kill until the last of them holds the new one, so it includes the server's start and the clients' backoff.
/// </summary>
internal static class RestartLoad
{
    private const int ConnectingAtOnce = 100;

    private static readonly Row[] FreshList = new Board().Rows;
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    public static Sample Run(int subscribers) => RunAsync(subscribers).GetAwaiter().GetResult();

    private static async Task<Sample> RunAsync(int subscribers)
    {
        // While its socket is down a client reads by HTTP. A pool for each would double the files that this process has open.
        using var handler =
            new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = false, MaxConnectionsPerServer = 1000 };
        var server = new ServerProcess(ServerKind.Twinwire);
        var clients = new List<GatewayClient>();
        try
        {
            // A restart forgets this change, which is how the two lists differ.
            using var http = new HttpClient(handler, disposeHandler: false);
            (await http.PostAsJsonAsync($"{server.Url}/api/rows", Note.For(1))).EnsureSuccessStatusCode();
            var current = new List<Task>();
            foreach (var group in Enumerable.Range(0, subscribers).Chunk(ConnectingAtOnce))
            {
                var watches = group.Select(_ => Watch(server, handler, clients)).ToList();
                await Task.WhenAll(watches.Select(watch => watch.Old)).WaitAsync(Patience);
                current.AddRange(watches.Select(watch => watch.New));
            }

            var clock = Stopwatch.StartNew();
            server.Dispose();
            server = new ServerProcess(ServerKind.Twinwire, port: server.Address.Port);
            await Task.WhenAll(current).WaitAsync(Patience);
            return new Sample(clock.Elapsed.TotalSeconds);
        }
        finally
        {
            await Task.WhenAll(clients.Select(client => client.DisposeAsync().AsTask()));
            server.Dispose();
        }
    }

    private static (Task Old, Task New) Watch(ServerProcess server, HttpMessageHandler handler, List<GatewayClient> clients)
    {
        var (before, after) = (new TaskCompletionSource(), new TaskCompletionSource());
        clients.Add(new GatewayClient($"{server.Url}/api", new() { HttpMessageHandler = handler }));
        clients[^1].OnSnapshot<Row[]>("rows", snapshot =>
        {
            if (snapshot is { Live: true, Stale: false, Data: { } rows })
            {
                _ = rows.SequenceEqual(FreshList) ? after.TrySetResult() : Board.Shows(rows, 1) && before.TrySetResult();
            }
        });
        return (before.Task, after.Task);
    }
}
