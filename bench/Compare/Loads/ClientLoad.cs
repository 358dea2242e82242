using System.Diagnostics;
using Microsoft.AspNetCore.Http.Connections;
using Microsoft.AspNetCore.SignalR.Client;
using Twinwire;

namespace Compare;

/// <summary>Echo calls through the real .NET clients, one at a time on each. The CPU is the driver's, not the server's.</summary>
internal static class ClientLoad
{
    private delegate Task<(IAsyncDisposable Client, Func<Note, Task<Note>> Echo)> Connect();

    public static Sample RunTwinwire(ServerProcess server, int clients, TimeSpan length) =>
        Run(server, clients, length, async () =>
        {
            var client = new GatewayClient($"{server.Url}/api");
            var connected = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            using var listening = client.OnState(state => _ = state == ConnectionState.Connected && connected.TrySetResult());
            await connected.Task.WaitAsync(Swarm.Patience);
            var echo = client.Api("echo");
            return (client, note => echo.PostAsync<Note>(note));
        });

    public static Sample RunSignalR(ServerProcess server, int clients, TimeSpan length) =>
        Run(server, clients, length, async () =>
        {
            var client = new HubConnectionBuilder()
                .WithUrl($"{server.Url}/hub", HttpTransportType.WebSockets, options => options.SkipNegotiation = true)
                .Build();
            await client.StartAsync();
            return (client, note => client.InvokeAsync<Note>("echo", note));
        });

    private static Sample Run(ServerProcess server, int clients, TimeSpan length, Connect connect)
    {
        var sample = RunAsync(clients, length, connect).GetAwaiter().GetResult();
        server.WaitUntilQuiet();
        return sample;
    }

    private static async Task<Sample> RunAsync(int count, TimeSpan length, Connect connect)
    {
        var clients = await Task.WhenAll(Enumerable.Range(0, count).Select(_ => connect()));
        var meter = new Meter(() => Linux.CpuTime(Environment.ProcessId));
        await CallForAsync(length / 10);
        var sample = await CallForAsync(length);
        await Task.WhenAll(clients.Select(each => each.Client.DisposeAsync().AsTask()));
        return sample;

        async Task<Sample> CallForAsync(TimeSpan time)
        {
            meter.Start();
            await Task.WhenAll(clients.Select(each => KeepCallingAsync(each.Echo, meter, time)));
            return meter.Stop();
        }
    }

    private static async Task KeepCallingAsync(Func<Note, Task<Note>> echo, Meter meter, TimeSpan length)
    {
        var seq = 0;
        do
        {
            var (note, sentAt) = (Note.For(++seq), Stopwatch.GetTimestamp());
            var reply = await echo(note);
            lock (meter)
            {
                meter.Count(reply == note ? sentAt : throw new InvalidDataException($"The reply was {reply}."));
            }
        }
        while (meter.Elapsed < length);
    }
}
