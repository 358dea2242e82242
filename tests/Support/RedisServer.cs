using System.Diagnostics;

namespace Twinwire.Support;

/// <summary>A real <c>redis-server</c> on a loopback port, which keeps nothing on disk.</summary>
public sealed class RedisServer : IDisposable
{
    private Process? _process;

    private RedisServer(int port) => Port = port;

    public int Port { get; }

    /// <summary>What <c>AddRedis</c> takes.</summary>
    public string Address => $"127.0.0.1:{Port}";

    public static async Task<RedisServer> StartAsync()
    {
        const int Attempts = 10;
        for (var attempt = 1; ; attempt++)
        {
            // Below the ports that the system hands out, so that nothing is given this one while the server is stopped.
            var server = new RedisServer(Random.Shared.Next(15_000, 32_000));
            try
            {
                await server.RestartAsync();
                return server;
            }
            catch (InvalidOperationException) when (attempt < Attempts)
            {
                // The port was taken.
            }
        }
    }

    /// <summary>Stops it if it is running, and starts it empty on the same port.</summary>
    public async Task RestartAsync()
    {
        Stop();
        var program = Environment.GetEnvironmentVariable("REDIS_SERVER_PATH") is { Length: > 0 } path ? path : "redis-server";
        string[] arguments = ["--port", $"{Port}", "--bind", "127.0.0.1", "--save", "", "--appendonly", "no"];
        _process = Process.Start(new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            WorkingDirectory = AppContext.BaseDirectory,
        })!;
        try
        {
            await ReadyAsync(_process).InTime();
        }
        catch
        {
            Stop();
            throw;
        }
    }

    /// <summary>Kills it, as a crash would.</summary>
    public void Stop()
    {
        using var process = Interlocked.Exchange(ref _process, null);
        process?.Kill();
        process?.WaitForExit();
    }

    public void Dispose() => Stop();

    /// <summary>Goes by the log, because an answer on the port could be another program's.</summary>
    private static async Task ReadyAsync(Process process)
    {
        var log = new List<string>();
        while (await process.StandardOutput.ReadLineAsync() is { } line)
        {
            log.Add(line);
            if (line.Contains("ready to accept connections", StringComparison.OrdinalIgnoreCase))
            {
                return;
            }
        }

        throw new InvalidOperationException(string.Join(Environment.NewLine, ["redis-server did not start:", .. log]));
    }
}
