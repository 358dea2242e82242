namespace Twinwire.Host;

/// <summary>A URL, or else the path of a file, and the flag or key that gave it.</summary>
internal sealed record DocumentSource(Uri? Url, string? File, string Place);
