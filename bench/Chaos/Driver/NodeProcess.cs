using System.Diagnostics;
using Bench;
using Twinwire.Support;

namespace Chaos;

/// <summary>One node as a process of its own, which can be killed and started again on the same port.</summary>
internal sealed class NodeProcess(int redisPort, string database, bool dedupe = true, bool hasty = true) : IDisposable
{
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = Wait.Deadline };
    private Process? _process;

    public int Port { get; } = Ports.FindFree();

    public async Task StartAsync()
    {
        string[] arguments =
        [
            typeof(NodeProcess).Assembly.Location, "--mode=node", $"--port={Port}", $"--redisPort={redisPort}",
            $"--database={database}", $"--dedupe={dedupe}", $"--hasty={hasty}",
        ];
        _process = Process.Start(new ProcessStartInfo("dotnet", arguments) { RedirectStandardInput = true });
        await Wait.UntilAsync(async () => await HealthAsync() is not null);
    }

    /// <summary>SIGKILL: nothing is drained, and nobody is told.</summary>
    public void Kill()
    {
        _process?.Kill();
        _process?.WaitForExit();
        _process?.Dispose();
        _process = null;
    }

    public async Task<string?> HealthAsync()
    {
        try
        {
            return await _http.GetStringAsync(new Uri($"http://127.0.0.1:{Port}/health"));
        }
        catch (HttpRequestException)
        {
            await Task.Delay(50);
            return null;
        }
    }

    public async Task<NodeStatus> StatusAsync() => (await _http.GetFromJsonAsync<NodeStatus>($"http://127.0.0.1:{Port}/status"))!;

    public void Dispose()
    {
        Kill();
        _http.Dispose();
    }
}
