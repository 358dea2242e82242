namespace Twinwire.Compat;

/// <summary>A method and a path in one name: <c>"GET todos/7"</c>, or a bare <c>"todos"</c> for POST.</summary>
internal static class RpcName
{
    /// <summary>JSON-RPC keeps such names for extensions of the protocol.</summary>
    public const string ReservedPrefix = "rpc.";

    public const string Cancel = "$/cancelRequest";

    public static (string Method, string Path) Parse(string name) =>
        name.Split(' ', 2) is [{ Length: > 0 } method, var path] && method.All(char.IsAsciiLetterUpper)
            ? (method, path)
            : (HttpMethods.Post, name);

    /// <summary>POST is spelled out only where the bare path would be read as something else.</summary>
    public static string Of(string method, string path) =>
        method == HttpMethods.Post && !IsReserved(path) && Parse(path).Path == path ? path : $"{method} {path}";

    public static bool IsReserved(string name) => name.StartsWith(ReservedPrefix, StringComparison.Ordinal) || name == Cancel;
}
