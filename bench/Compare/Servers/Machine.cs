using System.Reflection;
using System.Runtime.InteropServices;

namespace Compare;

internal static class Machine
{
    public const int ServerCore = 0;

    /// <summary>run.mjs starts the driver on this one.</summary>
    public const int DriverCore = 1;

    private static readonly string Repository = typeof(Machine).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
        .Single(metadata => metadata.Key == "Repository").Value!;

    public static string Description
    {
        get
        {
            var cores = File.ReadLines("/proc/cpuinfo")
                .Where(line => line.StartsWith("model name", StringComparison.Ordinal)).ToList();
            var model = cores.FirstOrDefault()?.Split(':')[1].Trim() ?? $"{RuntimeInformation.OSArchitecture}";
            return $"{cores.Count} cores of {model}, Linux {Environment.OSVersion.Version.ToString(2)}, "
                + RuntimeInformation.FrameworkDescription;
        }
    }

    public static string InRepository(string path) => Path.Combine(Repository, path);

    /// <summary>A project's program, in the driver's own configuration.</summary>
    public static string Built(string project) =>
        InRepository($"artifacts/bin/{project}/{new DirectoryInfo(AppContext.BaseDirectory).Name}/{project}.dll");
}
