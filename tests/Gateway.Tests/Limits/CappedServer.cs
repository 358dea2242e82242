using System.Diagnostics;
using System.Net.Http.Json;

namespace Twinwire.Tests.Limits;

/// <summary>
/// The limits server in a process of its own, with a capped heap. A limit that does not hold shows there as an
/// <see cref="OutOfMemoryException"/> in its log, or as its death.
/// </summary>
internal sealed class CappedServer(Process process, Uri url) : IAsyncDisposable
{
    public const int MiB = 1024 * 1024;

    private const int HeapBytes = 256 * MiB;

    private readonly Task<string> _errors = process.StandardError.ReadToEndAsync();
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = url };

    public HttpClient Http => _http;

    /// <param name="options">Such as <c>MaxConnections=3</c>. All others have their defaults.</param>
    public static async Task<CappedServer> StartAsync(params string[] options)
    {
        var program = Path.Combine(AppContext.BaseDirectory, "LimitsServer.dll");
        var dotnet = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        var process = Process.Start(new ProcessStartInfo(dotnet, [program, .. options])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["DOTNET_GCHeapHardLimit"] = $"0x{HeapBytes:X}" },
        })!;
        var address = await process.StandardOutput.ReadLineAsync().InTime()
            ?? throw new InvalidOperationException(await process.StandardError.ReadToEndAsync());
        return new CappedServer(process, new Uri($"{address}/api/"));
    }

    public Task<RawSocket> ConnectAsync(params (string, string)[] headers) => RawSocket.ConnectAsync(url, headers);

    public async Task<GatewayTotals> TotalsAsync() => (await _http.GetFromJsonAsync<GatewayTotals>("totals").InTime())!;

    public async Task AssertServesAnotherClientAsync()
    {
        using var other = await ConnectAsync();
        Assert.Equal("yes", (await other.CallAsync("GET", "alive")).Text());
        Assert.Equal("yes", (await other.SubscribeAsync(1, "alive")).Text());
        Assert.Equal("yes", await _http.GetStringAsync("alive").InTime());
    }

    /// <summary>Fails if the server has died or has logged an error.</summary>
    public async ValueTask DisposeAsync()
    {
        using (process)
        {
            var hasDied = process.HasExited;
            _http.Dispose();
            process.Kill();
            var errors = await _errors.InTime();
            Assert.False(hasDied || errors.Length > 0, $"The server failed: {errors[..Math.Min(errors.Length, 2000)]}");
        }
    }
}
