using System.Diagnostics;
using System.Reflection;
using System.Text.Json;

namespace Chaos;

/// <summary>Runs clients.mjs in Node, and talks to it in lines of JSON.</summary>
internal sealed class JavaScriptClients : IAsyncDisposable
{
    private readonly Process _node;

    public JavaScriptClients(IEnumerable<ClientPlan> plans)
    {
        var repository = typeof(JavaScriptClients).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
            .Single(metadata => metadata.Key == "Repository").Value!;
        _node = Process.Start(new ProcessStartInfo("node", [Path.Combine(repository, "bench", "Chaos", "clients.mjs")])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        })!;
        _node.StandardInput.WriteLine(JsonSerializer.Serialize(plans, JsonSerializerOptions.Web));
    }

    public Task<WriteResult[]> WriteAllAsync() => AskAsync<WriteResult[]>("write");

    public Task<ClientView[]> LookAsync() => AskAsync<ClientView[]>("look");

    /// <summary>At the end of its input the script closes its clients, and then nothing should keep Node alive.</summary>
    public async ValueTask DisposeAsync()
    {
        using var node = _node;
        try
        {
            node.StandardInput.Close();
            await node.WaitForExitAsync().WaitAsync(TimeSpan.FromSeconds(30));
        }
        finally
        {
            node.Kill();
        }
    }

    private async Task<T> AskAsync<T>(string command)
    {
        await _node.StandardInput.WriteLineAsync(command);
        var line = await _node.StandardOutput.ReadLineAsync() ?? throw new InvalidOperationException("clients.mjs has exited.");
        return JsonSerializer.Deserialize<T>(line, JsonSerializerOptions.Web)!;
    }
}
