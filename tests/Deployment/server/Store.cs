namespace Twinwire.DeployedApp;

/// <summary>The database that nodes share: a folder, in which each change is one atomic step of the file system.</summary>
public sealed class Store(string folder)
{
    private readonly string _raises = Directory.CreateDirectory(Path.Combine(folder, "raises")).FullName;

    public int Counter => Directory.EnumerateFiles(_raises).Count();

    public void RaiseCounter() => File.Create(Path.Combine(_raises, $"{Guid.NewGuid()}")).Dispose();

    public string? Read(string key) => File.Exists(PathOf(key)) ? File.ReadAllText(PathOf(key)) : null;

    public void Write(string key, string json)
    {
        var draft = Path.Combine(folder, $"{Guid.NewGuid()}");
        File.WriteAllText(draft, json);
        File.Move(draft, PathOf(key), overwrite: true);
    }

    private string PathOf(string key) => Path.Combine(folder, $"{key}.json");
}
