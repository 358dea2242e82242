using Twinwire.Dispatch;

namespace Twinwire.Snapshots;

/// <summary>A decoded path below the prefix, without slashes at its ends. Topics compare as routes do.</summary>
/// <param name="Path">The path.</param>
/// <param name="Below">Whether the topic is everything below the path, written <c>path/*</c>.</param>
internal readonly record struct Topic(string Path, bool Below = false)
{
    /// <summary>Reads a topic that the application wrote. A request's path never comes here, so it holds no wildcard.</summary>
    public static Topic Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        var path = RequestPath.Before('?', text).Trim('/');
        var below = path is "*" || path.EndsWith("/*");
        path = below ? path[..^1].TrimEnd('/') : path;
        if ($"/{path}/".Contains("/*/", StringComparison.Ordinal))
        {
            throw new ArgumentException($"In the topic \"{text}\", * may only be the last segment, as in todos/*.", nameof(text));
        }

        return new Topic(RequestPath.Decode(path), below);
    }

    public bool IsSame(Topic other) => Below == other.Below && Path.Equals(other.Path, StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether a change to this topic concerns those who watch another. It always concerns its ancestors.</summary>
    public bool Concerns(Topic watched)
    {
        var samePath = Path.Equals(watched.Path, StringComparison.OrdinalIgnoreCase);
        return samePath ? Below || !watched.Below : IsInside(Path, watched.Path) || (Below && IsInside(watched.Path, Path));
    }

    public override string ToString() => Below ? $"{Path}/*".TrimStart('/') : Path;

    private static bool IsInside(string path, string ancestor) =>
        ancestor.Length == 0
        || (path.Length > ancestor.Length && path[ancestor.Length] == '/'
            && path.StartsWith(ancestor, StringComparison.OrdinalIgnoreCase));
}
