using System.Diagnostics;
using Twinwire.DeployedApp;

namespace Twinwire.Deployment.Tests;

/// <summary>A node in a process of its own, which can be sent a signal.</summary>
internal sealed class NodeProcess(string data) : IDisposable
{
    private readonly Process _process = Process.Start(
        new ProcessStartInfo("dotnet", [typeof(Node).Assembly.Location, $"--Data={data}"])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        })!;

    public async Task<Uri> ListeningAsync() =>
        new(await _process.StandardOutput.ReadLineAsync().InTime() ?? throw new InvalidOperationException("The node exited."));

    /// <summary>Sends SIGTERM, and gives the exit code.</summary>
    public async Task<int> TerminateAsync()
    {
        using var kill = Process.Start("sh", ["-c", $"kill -TERM {_process.Id}"]);
        await _process.WaitForExitAsync().InTime();
        return _process.ExitCode;
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }
}
