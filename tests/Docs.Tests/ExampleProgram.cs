using System.Diagnostics;
using System.Text;
using Microsoft.CodeAnalysis;

namespace Twinwire.Docs.Tests;

/// <summary>An example that runs as a process of its own, with this project's dependencies.</summary>
internal sealed class ExampleProgram : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly string _file;
    private readonly Process _process;

    /// <summary>The first example is the Program.cs, and any others are further files of its project.</summary>
    public ExampleProgram(Example[] files, Dictionary<string, string?>? environment = null)
    {
        // The runtime looks for dependencies beside the program.
        var name = $"Example{Guid.NewGuid():N}";
        _file = Path.Combine(AppContext.BaseDirectory, $"{name}.dll");
        var compilation = ExampleCompiler.Compile(files[0]).AddSyntaxTrees(files.Skip(1).Select(ExampleCompiler.Parse));
        var result = compilation.WithAssemblyName(name).Emit(_file);
        Assert.True(result.Success, string.Join('\n', result.Diagnostics));

        var own = typeof(ExampleProgram).Assembly.Location;
        var start = new ProcessStartInfo("dotnet",
        [
            "exec", "--depsfile", Path.ChangeExtension(own, "deps.json"),
            "--runtimeconfig", Path.ChangeExtension(own, "runtimeconfig.json"),
            _file, "--urls=http://127.0.0.1:0", "--hostBuilder:reloadConfigOnChange=false",
        ]);
        start.RedirectStandardOutput = true;
        foreach (var (variable, value) in environment ?? [])
        {
            start.Environment[variable] = value;
        }

        _process = Process.Start(start)!;
    }

    public async Task<string> ReadAddressAsync()
    {
        var output = new StringBuilder();
        while (await _process.StandardOutput.ReadLineAsync().WaitAsync(Patience) is { } line)
        {
            if (line.Split("Now listening on: ") is [_, var address])
            {
                // A full pipe would hold up the server's log.
                _ = _process.StandardOutput.ReadToEndAsync();
                return address;
            }

            output.AppendLine(line);
        }

        throw new InvalidOperationException($"The example stopped before it listened:\n{output}");
    }

    public async Task<string[]> ReadLinesAsync() =>
        (await _process.StandardOutput.ReadToEndAsync().WaitAsync(Patience)).TrimEnd().Split(Environment.NewLine);

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
        File.Delete(_file);
    }
}
