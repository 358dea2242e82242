namespace Twinwire.Dispatch;

/// <summary>A request that has been checked and is ready to run, as often as needed.</summary>
/// <param name="Method">The HTTP method.</param>
/// <param name="Path">The whole decoded path, prefix included.</param>
/// <param name="Query">The query with its question mark, or an empty string.</param>
/// <param name="Headers">Headers to lay over those of the origin.</param>
/// <param name="Body">The body's bytes.</param>
/// <param name="DefaultContentType">The body's type, unless the headers give one.</param>
internal sealed record RequestSpec(
    string Method,
    string Path,
    string Query = "",
    IReadOnlyList<KeyValuePair<string, string>>? Headers = null,
    ReadOnlyMemory<byte> Body = default,
    string? DefaultContentType = null)
{
    /// <summary>The path and query as the client wrote them, if they came in a message.</summary>
    public string? AsWritten { get; init; }

    /// <summary>Roughly the memory that this request holds.</summary>
    public long Size =>
        Body.Length
        + (sizeof(char) * (Path.Length + Query.Length + (AsWritten?.Length ?? 0)))
        + (sizeof(char) * (Headers?.Sum(pair => pair.Key.Length + pair.Value.Length) ?? 0));

    public bool HasHeader(string name)
    {
        for (var i = 0; i < Headers?.Count; i++)
        {
            if (Headers[i].Key.Equals(name, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }
}
