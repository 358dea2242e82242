using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Bench;

namespace Compare;

/// <summary>One server as a process of its own, pinned to a core.</summary>
internal sealed class ServerProcess : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly Process _process;

    public ServerProcess(ServerKind kind, string? upstream = null, int? port = null)
    {
        Address = new IPEndPoint(IPAddress.Loopback, port ?? Ports.FindFree());
        var core = kind == ServerKind.Upstream ? Machine.DriverCore : Machine.ServerCore;
        string[] command = kind switch
        {
            ServerKind.SocketIo =>
                ["node", "--expose-gc", Machine.InRepository("bench/Compare/Servers/socketio.mjs"), $"{Address.Port}"],
            ServerKind.Command => ["dotnet", Machine.Built("Twinwire.Host"), "--urls", Url, "--upstream", upstream!],
            _ => ["dotnet", Machine.Built("Compare"), $"--serve={kind}", $"--urls={Url}", $"--upstream={upstream}"],
        };
        _process = Process.Start(new ProcessStartInfo("taskset", ["-c", $"{core}", .. command])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        })!;
        _process.OutputDataReceived += (_, line) => Console.Error.Write(line.Data is null ? "" : $"[{kind}] {line.Data}\n");
        _process.BeginOutputReadLine();
        WaitUntilListening();
    }

    public IPEndPoint Address { get; }

    public string Url => $"http://{Address}";

    /// <summary>All its threads, in the program and in the kernel.</summary>
    public TimeSpan Cpu => Linux.CpuTime(_process.Id);

    /// <summary>Resident memory after a full collection.</summary>
    public long MeasureMemory()
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        for (var pass = 0; pass < 2; pass++)
        {
            using var request = new HttpRequestMessage(HttpMethod.Post, $"{Url}/collect");
            http.Send(request).EnsureSuccessStatusCode().Dispose();
            WaitUntilQuiet();
        }

        _process.Refresh();
        return _process.WorkingSet64;
    }

    /// <summary>Closing sockets and compiling go on after a round, on the core that the next entrant needs.</summary>
    public void WaitUntilQuiet()
    {
        var interval = TimeSpan.FromMilliseconds(50);
        var waiting = Stopwatch.StartNew();
        TimeSpan before;
        do
        {
            before = Cpu;
            Thread.Sleep(interval);
        }
        while (Cpu - before > interval / 20 && waiting.Elapsed < TimeSpan.FromSeconds(5));
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }

    private void WaitUntilListening()
    {
        for (var waiting = Stopwatch.StartNew(); ; Thread.Sleep(20))
        {
            using var probe = new TcpClient();
            try
            {
                probe.Connect(Address);
                return;
            }
            catch (SocketException) when (waiting.Elapsed < Patience && !_process.HasExited)
            {
            }
        }
    }
}
