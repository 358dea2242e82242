namespace Twinwire.Host.Tests;

internal sealed class Folder : IDisposable
{
    private readonly DirectoryInfo _root = Directory.CreateTempSubdirectory("twinwire-host-");

    /// <summary>Replaces the file in one step, so that a reload never sees half of it.</summary>
    public string Write(string name, string text)
    {
        var path = Path.Combine(_root.FullName, name);
        File.WriteAllText($"{path}.new", text);
        File.Move($"{path}.new", path, overwrite: true);
        return path;
    }

    public void Dispose() => _root.Delete(recursive: true);
}
