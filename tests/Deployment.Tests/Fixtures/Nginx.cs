using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Twinwire.Deployment.Tests;

/// <summary>A real nginx with the configuration in the manual. Only its addresses change, and what the arguments name.</summary>
internal sealed class Nginx : IDisposable
{
    private readonly string _prefix = Directory.CreateTempSubdirectory("twinwire-nginx-").FullName;
    private readonly Process _process;
    private readonly Task<string> _errors;

    private Nginx(int port, string site)
    {
        Origin = new Uri($"http://127.0.0.1:{port}");
        File.WriteAllText(Path.Combine(_prefix, "site.conf"), Replace(site, "listen 80;", $"listen {Origin.Authority};"));
        File.Copy(Path.Combine(AppContext.BaseDirectory, "nginx.conf"), Path.Combine(_prefix, "nginx.conf"));
        _process = Process.Start(
            new ProcessStartInfo(Program, ["-p", _prefix, "-c", "nginx.conf", "-e", "stderr"]) { RedirectStandardError = true })!;
        _errors = _process.StandardError.ReadToEndAsync();
    }

    public Uri Origin { get; }

    /// <summary>The daemons' folder is not on an ordinary user's PATH.</summary>
    private static string Program =>
        Environment.GetEnvironmentVariable("NGINX_PATH") is { Length: > 0 } path ? path
        : File.Exists("/usr/sbin/nginx") ? "/usr/sbin/nginx" : "nginx";

    public static async Task<Nginx> StartAsync(Uri[] nodes, bool stripsPrefix, string? readTimeout)
    {
        const int Attempts = 5;
        var site = ReadSite(nodes, stripsPrefix, readTimeout);
        for (var attempt = 1; ; attempt++)
        {
            // It cannot choose a port itself. These lie below the ports that the system hands out.
            var nginx = new Nginx(Random.Shared.Next(15_000, 32_000), site);
            try
            {
                await nginx.ListeningAsync();
                return nginx;
            }
            catch (Exception exception)
            {
                nginx.Dispose();
                if (attempt == Attempts || !exception.Message.Contains("already in use", StringComparison.Ordinal))
                {
                    throw;
                }
            }
        }
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
        Directory.Delete(_prefix, recursive: true);
    }

    private static string ReadSite(Uri[] nodes, bool stripsPrefix, string? readTimeout)
    {
        var manual = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "deployment.md"));
        var blocks = Regex.Matches(manual, "```nginx\n(.*?)```", RegexOptions.Singleline);
        var servers = string.Concat(nodes.Select(node => $"server {node.Authority};"));
        var site = Replace(blocks[0].Groups[1].Value, @"(server [\d.:]+;\s*)+", servers);
        site = stripsPrefix ? Replace(site, @"location / \{[^}]*\}", blocks[1].Groups[1].Value) : site;
        return readTimeout is null ? site : Replace(site, @"proxy_read_timeout \w+;", $"proxy_read_timeout {readTimeout};");
    }

    private static string Replace(string site, string pattern, string replacement)
    {
        Assert.Matches(pattern, site);
        return Regex.Replace(site, pattern, _ => replacement);
    }

    private async Task ListeningAsync()
    {
        await Wait.UntilAsync(() => _process.HasExited || File.Exists(Path.Combine(_prefix, "nginx.pid")));
        if (_process.HasExited)
        {
            throw new InvalidOperationException($"nginx did not start: {await _errors}");
        }
    }
}
